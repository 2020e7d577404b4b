#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "studies/analysis/analysis.hpp"
#include "studies/analysis/theorem.hpp"
#include "util/errors.hpp"
#include "util/output_file.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::string_view matrix_magic = "%%MatrixMarket";

/// Beyond this many cells, the JSON has no lists with an entry per cell.
constexpr std::size_t most_listed_cells = 10'000;

void write_matrix(OutputFile& file, const Scenario& scenario, const Analysis& analysis,
                  std::uint32_t agents) {
  const auto power = [&](std::size_t base) { return std::llround(std::pow(base, agents)); };
  std::string text = fmt::format("{0} matrix coordinate real general\n{1} {1} {2}\n", matrix_magic,
                                 power(analysis.cells.size()), power(analysis.transitions));
  each_transition(scenario, analysis, agents, [&](std::int64_t from, std::int64_t to, double p) {
    fmt::format_to(std::back_inserter(text), "{} {} {}\n", from + 1, to + 1, p);
    if (text.size() > limits::mebibyte) {
      file.write(std::exchange(text, {}));
    }
  });
  file.write(text);
}

std::string stationary_text(const Analysis& analysis) {
  std::map<long long, std::size_t> cells_by_moves;
  for (const double chance : analysis.stationary) {
    ++cells_by_moves[std::llround(chance * static_cast<double>(analysis.transitions))];
  }
  std::vector<std::string> parts;
  parts.reserve(cells_by_moves.size());
  for (const auto& [moves, cells] : cells_by_moves) {
    parts.push_back(
        fmt::format("{}/{} on {}", moves, analysis.transitions, counted(cells, "cell")));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string analysis_text(const Scenario& scenario, const Analysis& analysis) {
  std::string text = fmt::format("{}: the built-in walk on {}\n", scenario.name,
                                 counted(analysis.cells.size(), "cell"));
  const auto row = [&](std::string_view label, const std::string& value) {
    text += fmt::format("  {:<15}{}\n", label, value);
  };
  row("matrix", fmt::format("{}; each of a cell's moves has the chance 1/(degree + 1)",
                            counted(analysis.transitions, "transition")));
  row("structure", fmt::format("{}, period {}",
                               analysis.regions == 1
                                   ? "irreducible"
                                   : fmt::format("reducible: these cells are one of {} regions",
                                                 analysis.regions),
                               analysis.period));
  row("stationary", stationary_text(analysis));
  if (const std::optional<double> gap = analysis.spectral_gap) {
    row("spectral gap", fmt::format("{:.6g}; the second eigenvalue is {:.6f}", *gap, 1 - *gap));
  }
  for (std::size_t feature = 0; feature < analysis.reaching.size(); ++feature) {
    if (const std::optional<Reaching>& reaching = analysis.reaching[feature]) {
      const auto worst = std::ranges::max_element(reaching->by_cell);
      const Cell cell = scenario.grid->cell_at(
          analysis.cells[static_cast<std::size_t>(worst - reaching->by_cell.begin())]);
      row(fmt::format("feature {}", feature),
          fmt::format("one agent reaches it in {:.4f} steps (sd {:.4f}); from [{}, {}] in {:.4f}",
                      reaching->from_anywhere.mean, reaching->from_anywhere.sd, cell.x, cell.y,
                      *worst));
    }
  }
  if (analysis.meeting) {
    row("meeting", fmt::format("two agents are in contact after {:.4f} steps", *analysis.meeting));
  }
  if (const std::optional<Spread>& time = analysis.without_links) {
    row("without links",
        fmt::format("consensus would take {:.4f} steps (sd {:.4f})", time->mean, time->sd));
  }
  if (const std::optional<Composite>& all = analysis.composite) {
    row("composite", fmt::format("{}, {}, {}, period {}", counted(all->states, "state"),
                                 counted(all->transitions, "transition"),
                                 all->irreducible ? "irreducible" : "reducible", all->period));
    row("", fmt::format("some two agents are in contact at {:.4f}% of steps",
                        100 * all->chance_of_contact));
    if (all->first_find) {
      row("", fmt::format("the first agent reaches a feature in {:.4f} steps", *all->first_find));
    }
  }
  const std::vector<std::string> broken = broken_assumptions(scenario);
  row("theorem", broken.empty()
                     ? "applies: every state converges to the feature's value, almost surely"
                     : fmt::format("does not apply: {}", fmt::join(broken, "; ")));
  for (const std::string& part : analysis.left_out) {
    row("left out", part);
  }
  return text;
}

void add_cell_lists(const Scenario& scenario, const Analysis& analysis, Json& object) {
  Json cells = Json::array();
  for (const std::uint32_t index : analysis.cells) {
    cells.push_back({scenario.grid->cell_at(index).x, scenario.grid->cell_at(index).y});
  }
  Json matrix = Json::array();
  each_transition(scenario, analysis, 1, [&](std::int64_t from, std::int64_t to, double chance) {
    matrix.push_back({from, to, chance});
  });
  object["cells"] = cells;
  object["stationary"] = json_list(analysis.stationary);
  object["matrix"] = matrix;
}

Json analysis_json(const Scenario& scenario, const Analysis& analysis) {
  const bool listed = analysis.cells.size() <= most_listed_cells;
  Json features = Json::array();
  for (const std::optional<Reaching>& reaching : analysis.reaching) {
    Json& entry = features.emplace_back(nullptr);
    if (reaching) {
      entry = {{"mean", reaching->from_anywhere.mean},
               {"sd", reaching->from_anywhere.sd},
               {"worst", std::ranges::max(reaching->by_cell)}};
    }
    if (reaching && listed) {
      entry["by_cell"] = json_list(reaching->by_cell);
    }
  }
  const std::optional<double> gap = analysis.spectral_gap;
  const std::vector<std::string> broken = broken_assumptions(scenario);
  Json object{{"states", analysis.cells.size()},
              {"transitions", analysis.transitions},
              {"regions", analysis.regions},
              {"irreducible", analysis.regions == 1},
              {"period", analysis.period},
              {"spectral_gap", or_null(gap)},
              {"second_eigenvalue", or_null(gap ? std::optional{1 - *gap} : gap)},
              {"hitting_times", features},
              {"meeting_time", or_null(analysis.meeting)},
              {"time_without_links", nullptr},
              {"composite", nullptr},
              {"theorem", {{"applies", broken.empty()}, {"broken_assumptions", json_list(broken)}}},
              {"warnings", json_list(stability_warnings(scenario))},
              {"left_out", json_list(analysis.left_out)}};
  if (const std::optional<Spread>& time = analysis.without_links) {
    object["time_without_links"] = {{"mean", time->mean}, {"sd", time->sd}};
  }
  if (const std::optional<Composite>& all = analysis.composite) {
    object["composite"] = {{"states", all->states},
                           {"transitions", all->transitions},
                           {"irreducible", all->irreducible},
                           {"period", all->period},
                           {"chance_of_contact", all->chance_of_contact},
                           {"first_find", or_null(all->first_find)}};
  }
  if (listed) {
    add_cell_lists(scenario, analysis, object);
  } else {
    object["left_out"].emplace_back(
        fmt::format("the lists by cell: the limit is {} cells", most_listed_cells));
  }
  return object;
}

Exit analyze_scenario(const Arguments& arguments) {
  const Scenario scenario = scenario_from(arguments).scenario;
  if (scenario.features.empty()) {
    throw InputError("`covey analyze` calculates how long a search takes, and the scenario has no "
                     "features to find; add some, or use `covey sweep`");
  }
  arguments.keep_apart("matrix", "composite-matrix");
  std::map<std::string_view, OutputFile> files;
  for (const std::string_view name : {"matrix", "composite-matrix"}) {
    if (const std::optional<std::string> path = arguments.text(name)) {
      files.try_emplace(name, *path, "Matrix Market file", matrix_magic);
    }
  }
  exit_on_interrupt();
  const Analysis analysis = analyze(scenario);
  if (const auto why = too_large(analysis, scenario.agent_count());
      why && files.contains("composite-matrix")) {
    throw InputError(fmt::format(
        "the composite chain is too large: {}; use fewer agents or a smaller world", *why));
  }
  for (auto& [name, file] : files) {
    write_matrix(file, scenario, analysis, name == "matrix" ? 1 : scenario.agent_count());
  }
  arguments.has("json") ? print_json(analysis_json(scenario, analysis))
                        : print(analysis_text(scenario, analysis));
  std::ranges::for_each(stability_warnings(scenario), warn);
  const bool own_moves = std::ranges::any_of(scenario.groups, [](const Group& group) {
    const ControllerType* type = find_controller(group.controller);
    return type == nullptr || !type->built_in;
  });
  if (own_moves || scenario.capacity || !scenario.faults.empty()) {
    note("these figures are of free, independent walks; they leave out faults, world.capacity and "
         "moves that a controller chooses");
  }
  return Exit::success;
}

} // namespace

Subcommand analyze_command() {
  return {.name = "analyze",
          .usage = "SCENARIO [OPTIONS]",
          .summary = "Work out the walk's Markov chain exactly",
          .operand = scenario_operand,
          .options = {option::set,
                      option::json,
                      {"matrix", "FILE.mtx", "write the transition matrix, in Matrix Market form"},
                      {"composite-matrix", "FILE.mtx", "the same for the chain over all agents"}},
          .examples = "  covey analyze paper\n"
                      "  covey analyze paper --set agents.count=2 --composite-matrix q.mtx\n",
          .run = analyze_scenario};
}

} // namespace covey
