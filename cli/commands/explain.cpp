#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "cli/output/story_summary.hpp"
#include "process/python_host.hpp"
#include "studies/hunt/failure_record.hpp"
#include "studies/hunt/sentence.hpp"
#include "studies/hunt/work_out.hpp"
#include "studies/run/warnings.hpp"
#include "studies/trial_runner.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"
#include <fmt/format.h>

namespace covey {
namespace {

std::vector<AgentId> agents_to_explain(const Arguments& arguments, const Scenario& scenario) {
  std::vector<AgentId> agents;
  const std::string list = arguments.text("agents").value_or("");
  for (const std::string_view word : split(list, ',')) {
    const std::string name{without_blanks(word)};
    const std::optional<AgentRange> range =
        scenario.names().find(parse_whole(name) ? "agent-" + name : name);
    if (!range || range->last > scenario.agent_count()) {
      throw InputError(fmt::format("--agents: the scenario has no {}; it has {}", excerpt(name),
                                   scenario.names().text(AgentSet{{1, scenario.agent_count()}})));
    }
    std::ranges::copy(members_of({*range}), std::back_inserter(agents));
  }
  return agents;
}

Exit explain(const Arguments& arguments) {
  const Scenario scenario = scenario_from(arguments).scenario;
  require_direct(scenario, "explain");
  const std::vector<AgentId> agents = agents_to_explain(arguments, scenario);
  const std::optional<ReportFile> report = report_from(arguments);
  const Deadlines deadlines = deadlines_from(arguments);
  load_python(scenario, deadlines.program);
  std::optional<Failure> failure;
  {
    const Interrupts interrupts;
    SweepOptions options = sweep_options_from(arguments);
    options.goes_on = [] { return !Interrupts::pending(); };
    failure = look_into(scenario, {scenario.seed, scenario.faults}, options);
    if (Interrupts::pending()) {
      return Exit::interrupted;
    }
  }
  if (!failure) {
    print_error_text(fmt::format("covey: {} does not fail today, so it has no story; `covey "
                                 "retest` tells whether it is fixed\n",
                                 arguments.operands().front()));
    return Exit::failed;
  }
  require_start(failure->result);
  StorySummary summary{scenario,
                       failure_sentence(*failure, scenario),
                       {},
                       arguments.has("all"),
                       arguments.text("search").value_or(""),
                       agents};
  summary.story.notes = {"No step of this failure can be shown."};
  if (can_be_recorded(*failure)) {
    FailureReplay replay{scenario, *failure, {}, deadlines, true};
    summary.story = replay.story().value_or(
        Story{.notes = {"A story of controllers needs at most 100 agents."}});
    if (report) {
      report->write(replay.page(run_command_for(arguments, scenario.seed)));
    }
  }
  arguments.has("json") ? print_json(summary.to_json()) : print(summary.to_text());
  return Exit::success;
}

} // namespace

Subcommand explain_command() {
  return {.name = "explain",
          .usage = "FAILURE.yaml [--search TEXT] [--agents NAMES] [--all] [OPTIONS]",
          .summary =
              "Tell the story of a failure: its faults, frames and printed lines, in their order",
          .operand = "a saved failure, or any scenario that fails",
          .options = {{"search", "TEXT", "only the events with this text, folded or not"},
                      {"agents", "NAMES", "only the events of these, as in broker,agv-2"},
                      {"all", "", "fold nothing away"},
                      option::report,
                      option::seed,
                      option::set,
                      option::json,
                      option::program_timeout},
          .examples = "  covey explain fleet-failure.yaml\n"
                      "  covey explain hunts/failures/c3fa1c2d.yaml --search order-7\n",
          .run = explain};
}

} // namespace covey
