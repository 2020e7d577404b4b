#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "cli/output/plan_summary.hpp"
#include "cli/output/status_line.hpp"
#include "config/yaml/value.hpp"
#include "studies/trial_runner.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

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
  const Node root = scenario_root(arguments);
  return Value{root}.find("agents").value().is_list()
             ? fmt::format("agents.{}.count", group.value_or(0))
             : "agents.count";
}

PlanRequest request_from(const Arguments& arguments) {
  constexpr std::uint64_t usual_sizes = 100;
  const PlanGoal goal = goal_from(arguments);
  const std::optional<std::uint64_t> within = arguments.whole("within", 0, limits::steps);
  if (!within) {
    throw InputError("--within is missing; say in how many steps, as in --within 500");
  }
  const std::uint64_t least = arguments.whole("min-agents", 1, limits::agents).value_or(1);
  const std::uint64_t most =
      arguments.whole("max-agents", least, limits::agents).value_or(least + usual_sizes - 1);
  const Scenario given = scenario_from(arguments).scenario;
  require_direct(given, "plan");
  if (given.features.empty()) {
    throw InputError("`covey plan` sizes a search, and the scenario has no features to find; use "
                     "`covey sweep --vary agents.count=2..20`");
  }
  if (!given.goal.consensus) {
    throw InputError("`covey plan` needs runs that finish; add --set goal.kind=consensus");
  }
  return {scenario_path(arguments),
          arguments.all("set"),
          size_key(arguments, given),
          given.seed,
          static_cast<Step>(*within),
          least,
          most,
          goal};
}

PlanResult search_at_terminal(const PlanRequest& request, const SweepOptions& options) {
  const Interrupts interrupts;
  StatusLine line;
  return find_smallest_swarm(request, options, [&](std::uint64_t size) {
    line.show_share(static_cast<double>(size - request.least) /
                        static_cast<double>(request.most - request.least + 1),
                    fmt::format("trying {}={}", request.size_key, size));
    return !Interrupts::pending();
  });
}

Exit plan_swarm(const Arguments& arguments) {
  const SweepOptions options = sweep_options_from(arguments);
  const PlanRequest request = request_from(arguments);
  const PlanSummary summary{search_at_terminal(request, options), request.within, request.goal};
  if (summary.broke()) {
    const SizeResult& size = summary.sizes.back();
    throw RunError(fmt::format(
        "{}\nRepeat with: {} --set {}{}", size.evidence.tally.error(),
        run_command_for(arguments, size.evidence.tally.first_seed(Outcome::error)), size.setting,
        backend_for_errors(load_scenario(request.path, request.overrides).scenario)));
  }
  arguments.has("json") ? print_json(summary.to_json()) : print(summary.to_text());
  summary.mention_doubts();
  return summary.exit_status();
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
