#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "cli/output/status_line.hpp"
#include "cli/output/text_table.hpp"
#include "config/yaml/value.hpp"
#include "studies/plan/size_test.hpp"
#include "studies/trial_runner.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

struct SizeResult {
  std::uint32_t agents = 0; ///< In the whole swarm.
  std::string setting;      ///< What makes that size.
  Evidence evidence;
};

PlanGoal goal_from(const Arguments& arguments) {
  PlanGoal goal;
  goal.confidence = arguments.share("confidence").value_or(goal.confidence);
  const double usual = std::clamp(std::round(1000 / (1 - goal.confidence)), 20'000.0, 1e9);
  goal.most_runs = arguments.whole("runs", 1, limits::sweep_runs).value_or(usual);
  if (!goal.can_be_shown()) {
    throw InputError(fmt::format("{} cannot show a chance of {}, even if all finish in time; raise "
                                 "--runs, or lower --confidence",
                                 counted(goal.most_runs, "run"), goal.confidence));
  }
  return goal;
}

/// The key that sets the size of the group that is to grow.
std::string size_key(const Arguments& arguments, const Scenario& scenario) {
  const std::optional<std::uint64_t> group =
      arguments.whole("group", 0, scenario.groups.size() - 1);
  if (!group && scenario.groups.size() > 1) {
    throw InputError("this scenario has several groups of agents; choose the one to size with "
                     "--group, counted from 0");
  }
  const Node root = load_overridden(scenario_path(arguments), arguments.all("set"));
  return Value{root}.find("agents").value().is_list()
             ? fmt::format("agents.{}.count", group.value_or(0))
             : "agents.count";
}

std::string_view name_of(Evidence::Finding finding) {
  constexpr std::array<std::string_view, 3> names{"enough", "not_enough", "too_close"};
  return names.at(static_cast<std::size_t>(finding));
}

std::string percent(double share) { return fmt::format("{:.5g}%", std::round(share * 1e5) / 1e3); }

class Planner {
public:
  explicit Planner(const Arguments& arguments)
      : arguments_(arguments), goal_(goal_from(arguments)),
        options_(sweep_options_from(arguments)) {
    const std::optional<std::uint64_t> within = arguments.whole("within", 0, limits::steps);
    if (!within) {
      throw InputError("--within is missing; say in how many steps, as in --within 500");
    }
    within_ = static_cast<Step>(*within);
  }

  /// Tries every size, from the smallest, since a larger swarm may well be slower.
  void search() {
    constexpr std::uint64_t usual_sizes = 100;
    const std::uint64_t least = arguments_.whole("min-agents", 1, limits::agents).value_or(1);
    const std::uint64_t most =
        arguments_.whole("max-agents", least, limits::agents).value_or(least + usual_sizes - 1);
    const Scenario given = scenario_from(arguments_).scenario;
    require_direct(given, "plan");
    if (!given.goal.consensus) {
      throw InputError("`covey plan` needs runs that finish; add --set goal.kind=consensus");
    }
    const std::string key = size_key(arguments_, given);
    const Interrupts interrupts;
    StatusLine line;
    for (std::uint64_t size = least; size <= most && !answer() && !interrupted_; ++size) {
      options_.goes_on = [&] {
        line.show_share(static_cast<double>(size - least) / static_cast<double>(most - least + 1),
                        fmt::format("trying {}={}", key, size));
        return !Interrupts::pending();
      };
      attempt(fmt::format("{}={}", key, size), given.seed);
    }
    if (sizes_.empty() && !interrupted_) {
      throw InputError(
          fmt::format("no size from {} to {} fits the scenario: {}", least, most, skipped_.back()));
    }
  }

  std::string to_text() const {
    std::vector<TextRow> rows{{"agents", "runs", "in time", "share", "chance", "finding"}};
    for (const auto& [agents, setting, evidence] : sizes_) {
      rows.push_back({fmt::to_string(agents), fmt::to_string(evidence.tally.runs()),
                      fmt::to_string(evidence.in_time()), percent(evidence.share()),
                      percent(evidence.chance.low) + " to " + percent(evidence.chance.high),
                      std::string{name_of(evidence.finding)}});
    }
    return headline() + "\n" + aligned(rows);
  }

  boost::json::object to_json() const {
    boost::json::array sizes;
    for (const auto& [agents, setting, evidence] : sizes_) {
      sizes.push_back({{"agents", agents},
                       {"runs", evidence.tally.runs()},
                       {"in_time", evidence.in_time()},
                       {"share", evidence.share()},
                       {"chance", {evidence.chance.low, evidence.chance.high}},
                       {"finding", name_of(evidence.finding)}});
    }
    return {{"agents", or_null(answer())}, {"within", within_}, {"confidence", goal_.confidence},
            {"complete", !interrupted_},   {"sizes", sizes},    {"skipped", json_texts(skipped_)}};
  }

  void mention_doubts() const {
    if (!skipped_.empty()) {
      note(fmt::format("{} did not fit the scenario; for one, {}", counted(skipped_.size(), "size"),
                       skipped_.front()));
    }
    const auto close =
        std::ranges::find(sizes_, Evidence::Finding::too_close,
                          [](const SizeResult& trial) { return trial.evidence.finding; });
    if (close != sizes_.end()) {
      note(
          fmt::format("for {}, the chance is too close to the goal to tell; more --runs may decide",
                      counted(close->agents, "agent")));
    }
  }

  Exit exit_status() const {
    return interrupted_ ? Exit::interrupted : answer() ? Exit::success : Exit::failed;
  }

private:
  void attempt(const std::string& setting, std::uint64_t seed) {
    std::vector<std::string> settings = arguments_.all("set");
    settings.push_back(setting);
    Scenario scenario;
    try {
      scenario = load_scenario(scenario_path(arguments_), settings).scenario;
    } catch (const InputError& error) { // As when a fault names an agent that this swarm lacks.
      skipped_.push_back(fmt::format("{} gives: {}", setting, error.what()));
      return;
    }
    scenario.seed = seed;
    scenario.max_steps = within_;
    std::optional<Evidence> evidence = try_size(scenario, goal_, options_);
    interrupted_ = !evidence;
    if (evidence && evidence->tally.count(Outcome::error) > 0) {
      throw RunError(
          fmt::format("{}\nRepeat with: {} --set {}{}", evidence->tally.error(),
                      run_command_for(arguments_, evidence->tally.first_seed(Outcome::error)),
                      setting, backend_for_errors(scenario)));
    }
    if (evidence) {
      sizes_.push_back({scenario.agent_count(), setting, std::move(*evidence)});
    }
  }

  std::optional<std::uint32_t> answer() const {
    return !sizes_.empty() && sizes_.back().evidence.finding == Evidence::Finding::enough
               ? std::optional{sizes_.back().agents}
               : std::nullopt;
  }

  std::string headline() const {
    const std::string goal = fmt::format("consensus within {} in at least {} of runs",
                                         counted(within_, "step"), percent(goal_.confidence));
    if (answer()) {
      return fmt::format("{} ({}): the smallest swarm shown to reach {}",
                         counted(*answer(), "agent"), sizes_.back().setting, goal);
    }
    if (interrupted_) {
      return "interrupted before a size was shown to reach " + goal;
    }
    const SizeResult& best = *std::ranges::max_element(
        sizes_, {}, [](const SizeResult& t) { return t.evidence.share(); });
    return fmt::format("no size from {} to {} was shown to reach {}; {}", sizes_.front().agents,
                       sizes_.back().agents, goal,
                       best.evidence.in_time() == 0
                           ? "no run finished in time"
                           : fmt::format("the best was {}, with {}", counted(best.agents, "agent"),
                                         percent(best.evidence.share())));
  }

  const Arguments& arguments_;
  PlanGoal goal_;
  SweepOptions options_;
  Step within_ = 0;
  std::vector<SizeResult> sizes_;
  std::vector<std::string> skipped_;
  bool interrupted_ = false;
};

Exit plan_swarm(const Arguments& arguments) {
  Planner planner{arguments};
  planner.search();
  arguments.has("json") ? print_json(planner.to_json()) : print(planner.to_text());
  planner.mention_doubts();
  return planner.exit_status();
}

} // namespace

Subcommand plan_command() {
  return {.name = "plan",
          .usage = "SCENARIO --within STEPS [--confidence 0.95] [OPTIONS]",
          .summary = "Find the smallest swarm that finishes in time",
          .operand = scenario_operand,
          .options = {{"within", "STEPS", "the time that the swarm has"},
                      {"confidence", "P", "the share of runs that must finish in time (0.95)"},
                      {"min-agents", "N", "the smallest size to try (1)"},
                      {"max-agents", "N", "the largest size to try (99 more than the smallest)"},
                      {"group", "G", "the group to size, from 0, where there are several"},
                      {"runs", "R", "the most runs to spend on one size (20000 at 0.95)"},
                      option::first_seed,
                      option::set,
                      option::threads,
                      option::json,
                      option::program_timeout},
          .examples = "  covey plan gossip --within 150\n"
                      "  covey plan disaster --within 2000 --confidence 0.99 --max-agents 30\n",
          .run = plan_swarm};
}

} // namespace covey
