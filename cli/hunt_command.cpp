#include <filesystem>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/interrupts.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/own_files.hpp"
#include "cli/report_file.hpp"
#include "cli/session.hpp"
#include "cli/status_line.hpp"
#include "cli/text_table.hpp"
#include "model/errors.hpp"
#include "model/spelling.hpp"
#include "network/codec.hpp"
#include "scenarios/reader/scenario_writer.hpp"
#include "studies/hunt/case_file.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/sentence.hpp"
#include "studies/output_file.hpp"
#include "studies/report/report.hpp"
#include "studies/runner.hpp"

namespace covey {
namespace {

class Hunter {
public:
  explicit Hunter(const Arguments& arguments)
      : arguments_(arguments), options_(sweep_options_from(arguments)),
        time_(arguments.duration("time")),
        most_runs_(arguments.whole("runs", 1, endless).value_or(time_ ? endless : 10'000)),
        scenario_(scenario_from(arguments).scenario),
        root_(load_overridden(scenario_path(arguments), arguments.all("set"))),
        plan_(plan_of(scenario_)),
        path_(arguments.text("out").value_or(
            std::filesystem::path{arguments.operands().front()}.stem().string() + "-failure.yaml")),
        report_(ReportFile::from(arguments)) {
    require_direct(scenario_, "hunt");
    const OutputFile trial{path_, "hunt's scenario", case_magic};
    if ((scenario_.goal.consensus || scenario_.expect.consensus_by) &&
        plan_.until >= deadline_of(scenario_)) {
      warn(fmt::format(
          "faults may last until step {}, and the swarm must agree by step {}, so even a "
          "sound controller may fail; lower hunt.until",
          plan_.until, deadline_of(scenario_)));
    }
  }

  Exit run() {
    const Interrupts interrupts;
    if (const std::optional<Lab::Find> find = search()) {
      // A program that cannot even begin is no finding about the swarm.
      if (find->index == 0 && find->ending.step == 0 && find->ending.kind == Ending::Kind::crash) {
        throw RunError(find->ending.reason.str());
      }
      effort_.runs = find->index + 1;
      shrink_find(*find);
      write_files();
    }
    arguments_.has("json") ? print_json(to_json())
                           : print(failure_ ? failure_text() : effort_text());
    mention_doubts();
    return Interrupts::pending() ? Exit::interrupted : failure_ ? Exit::failed : Exit::success;
  }

private:
  static constexpr std::uint64_t endless = std::uint64_t{1} << 50U;

  double seconds() const {
    return std::chrono::duration<double>{std::chrono::steady_clock::now() - start_}.count();
  }

  std::optional<Lab::Find> search() {
    StatusLine line;
    std::optional<Lab> lab;
    options_.goes_on = [&] {
      const std::uint64_t runs = lab->effort().runs;
      const double spent = time_ ? seconds() / in_seconds(*time_) : 0;
      line.show_share(
          std::min(std::max(static_cast<double>(runs) / static_cast<double>(most_runs_), spent),
                   1.0),
          counted(runs, "run"));
      return !Interrupts::pending() && spent < 1;
    };
    lab.emplace(scenario_, options_);
    std::optional<Lab::Find> find = lab->first(
        most_runs_, [&](std::uint64_t index) { return draw_trial(scenario_, plan_, index); },
        [](const Ending&) { return true; });
    effort_ = lab->effort();
    return find;
  }

  void shrink_find(const Lab::Find& find) {
    const Trial trial = draw_trial(scenario_, plan_, find.index);
    faults_at_first_ = trial.faults.size();
    StatusLine line;
    options_.goes_on = [&] {
      if (line.due()) {
        line.show(fmt::format("run {} failed; shrinking its {}, {:.0f} s so far", effort_.runs,
                              counted(faults_at_first_, "fault"), seconds()));
      }
      return !Interrupts::pending();
    };
    failure_ = shrink(scenario_, trial, find.ending, options_);
  }

  /// Only `processes` survives a C++ controller that crashes or hangs.
  std::string command() const {
    return fmt::format("{} run {}{}", own_command(),
                       shell_word(path_.starts_with('-') ? "./" + path_ : path_),
                       failure_->ending.fatal ? " --backend processes" : "");
  }

  void write_files() {
    OutputFile{path_, "hunt's scenario", case_magic}.write(
        case_file(root_, scenario_path(arguments_), scenario_, *failure_, path_, command()));
    const Ending& ending = failure_->ending;
    if (report_ && (Interrupts::pending() ||
                    (ending.fatal && (ending.step == 0 || !failure_->deterministic)))) {
      note("there is no report, since no step of the failure could be shown");
      report_.reset();
    }
    if (!report_) {
      return;
    }
    Scenario scenario = load_scenario(path_).scenario;
    if (ending.fatal) { // The run must end before it takes this process along.
      scenario.max_steps = ending.step - 1;
    }
    Reel reel{scenario};
    Story story = story_of(
        supervise(scenario, {.backend = Backend::direct, .deadlines = deadlines_from(arguments_)},
                  {&reel})
            .result);
    if (ending.fatal) {
      story.outcome = name_of(Outcome::error);
      story.digest.clear();
    }
    story.reason = tell(*failure_, scenario_);
    story.command = command();
    report_->write(run_report(reel, story));
  }

  std::string failure_text() const {
    std::string text = fmt::format("{}: {}\n", scenario_.name, tell(*failure_, scenario_));
    const auto row = [&](std::string_view label, const std::string& value) {
      text += value.empty() ? "" : fmt::format("  {:<10}{}\n", label, value);
    };
    row("found",
        fmt::format("in run {}, with {}{}", effort_.runs, counted(faults_at_first_, "fault"),
                    failure_->trial.faults.size() < faults_at_first_
                        ? fmt::format(", and shrunk to {}", failure_->trial.faults.size())
                        : ""));
    row("digest", failure_->ending.digest.str());
    row("time", fmt::format("{:.2f} s", seconds()));
    row("scenario", path_);
    row("report", report_ ? report_->path() : "");
    return text + fmt::format("Repeat with: {}\n", command());
  }

  /// The kinds that were asked for or run, in the order in which they stack.
  std::vector<std::pair<FaultKind, Effort::OfKind>> tried() const {
    std::vector<std::pair<FaultKind, Effort::OfKind>> kinds;
    for (std::size_t number = 1; number <= fault_kind_count; ++number) {
      const auto kind = static_cast<FaultKind>(number);
      if (effort_.by_kind.at(number).runs > 0 || std::ranges::count(plan_.kinds, kind) > 0) {
        kinds.emplace_back(kind, effort_.by_kind.at(number));
      }
    }
    return kinds;
  }

  std::string effort_text() const {
    std::vector<TextRow> rows{{"kind", "runs", "faults", "hits"}};
    for (const auto& [kind, effort] : tried()) {
      rows.push_back({std::string{name_of(kind)}, fmt::to_string(effort.runs),
                      fmt::to_string(effort.faults), fmt::to_string(effort.hits)});
    }
    return fmt::format("{}: nothing failed in {}, with faults until step {}, in {:.2f} s\n{}",
                       scenario_.name, counted(effort_.runs, "run"), plan_.until, seconds(),
                       aligned(rows));
  }

  boost::json::object to_json() const {
    boost::json::object object{{"found", failure_.has_value()},
                               {"runs", effort_.runs},
                               {"seed", scenario_.seed},
                               {"until", plan_.until},
                               {"seconds", seconds()}};
    if (!failure_) {
      boost::json::array kinds;
      for (const auto& [kind, effort] : tried()) {
        kinds.push_back({{"kind", name_of(kind)},
                         {"runs", effort.runs},
                         {"faults", effort.faults},
                         {"hits", effort.hits}});
      }
      object["agent_steps"] = effort_.agent_steps;
      object["tried"] = kinds;
      return object;
    }
    boost::json::array faults;
    for (const Fault& fault : failure_->trial.faults) {
      faults.push_back(json_of_yaml(to_yaml(fault)));
    }
    const Ending& ending = failure_->ending;
    const std::string digest = ending.digest.str();
    object["failure"] = {{"kind", ending.name()},
                         {"sentence", valid_utf8(tell(*failure_, scenario_))},
                         {"reason", valid_utf8(ending.reason.str())},
                         {"step", ending.step},
                         {"seed", failure_->trial.seed},
                         {"digest", or_null(digest.empty() ? std::nullopt : std::optional{digest})},
                         {"faults", faults},
                         {"faults_at_first", faults_at_first_},
                         {"shrunk", failure_->shrunk},
                         {"deterministic", failure_->deterministic}};
    object["scenario"] = valid_utf8(path_);
    object["command"] = valid_utf8(command());
    if (report_) {
      object["report"] = valid_utf8(report_->path());
    }
    return object;
  }

  void mention_doubts() const {
    if (!failure_) {
      for (const auto& [kind, effort] : tried()) {
        if (effort.hits == 0) {
          warn(fmt::format("no {} fault ever hit anything, so this hunt says nothing about them",
                           name_of(kind)));
        }
      }
      if (report_) {
        note("there is no report, since nothing failed");
      }
    } else if (const std::optional<Ending>& other = failure_->other_ending) {
      const std::string reason = other->reason.str();
      warn(fmt::format(
          "with the same seed and faults, the run then {}; so {} may not fail each time. Look for "
          "clocks, globals, and randomness that does not come from the agent's seed",
          other->kind == Ending::Kind::passed ? "passed"
          : other->resembles(failure_->ending)
              ? "failed in another course"
              : "failed otherwise: " + reason.substr(0, reason.find('\n')),
          path_));
    } else if (!failure_->shrunk) {
      warn("shrinking was interrupted, so the scenario may have more faults than it needs");
    } else if (failure_->ending.reason.str().find('\n') != std::string::npos ||
               failure_->ending.is_late()) {
      note(failure_->ending.reason.str());
    }
  }

  const Arguments& arguments_;
  SweepOptions options_;
  std::optional<std::chrono::milliseconds> time_;
  std::uint64_t most_runs_;
  Scenario scenario_;
  Node root_;
  HuntPlan plan_;
  std::string path_;
  std::optional<ReportFile> report_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Effort effort_;
  std::size_t faults_at_first_ = 0;
  std::optional<Failure> failure_;
};

} // namespace

Command hunt_command() {
  return {.name = "hunt",
          .usage = "SCENARIO [--runs R | --time TIME] [--out FILE.yaml] [OPTIONS]",
          .summary = "Search for faults that break a swarm, and shrink them",
          .operand = scenario_operand,
          .options = {{"runs", "R", "give up after this many runs (10000, unless --time is given)"},
                      {"time", "TIME", "give up after this long, as in 5m; shrinking may go on"},
                      {"seed", "S", "draw the runs from this seed instead of the scenario's"},
                      {"out", "FILE.yaml", "where the failing scenario goes (NAME-failure.yaml)"},
                      {"report", "FILE.html", "also make a web page of the failure"},
                      option::set,
                      option::threads,
                      option::json,
                      {"timeout", "TIME", "a controller that is silent this long hangs (10s)"}},
          .examples =
              "  covey hunt paper --set 'expect.state_within=[0, 1.05]'\n"
              "  covey hunt search.yaml --time 10m --out failure.yaml --report failure.html\n",
          .run = [](const Arguments& arguments) { return Hunter{arguments}.run(); }};
}

} // namespace covey
