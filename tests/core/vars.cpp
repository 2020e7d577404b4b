#include <doctest/doctest.h>

#include "model/world/swarm_functions.hpp"
#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// Every agent reports `value(id, step)` as x. It shows from the next step on.
Result reporting(const Settings& settings, const std::function<Param(AgentId, Step)>& value) {
  return run(bare(settings), [&](const Start& me, const Observation& seen, Action& action) {
    action.report("x", value(me.id, seen.number));
  });
}

Param step_number(AgentId /*id*/, Step step) { return step; }
Param own_id(AgentId id, Step /*step*/) { return id; }

} // namespace

TEST_CASE("a rule on a var names the first step and the agents that break it") {
  const auto reason = [](const std::string& rule,
                         const std::function<Param(AgentId, Step)>& value) {
    return reporting({"expect.vars.x={" + rule + "}"}, value).verdict.reason;
  };
  const auto dips = [](AgentId id, Step step) { return id == 2 && step == 5 ? 3 : step; };
  CHECK(reason("never_falls: true", step_number).empty());
  CHECK(reason("never_falls: true", dips) == "at step 6 agent 2's x fell from 4 to 3");
  CHECK(reason("never_rises: true", step_number) == "at step 2 agent 1's x rose from 0 to 1");
  CHECK(reason("within: [1, 3]", own_id).empty());
  CHECK(reason("within: [1, 2]", own_id) == "at step 1 agent 3's x is 3, outside [1, 2]");
  CHECK(reason("unique: true", own_id).empty());
  CHECK(reason("unique: true", [](AgentId id, Step step) {
          return id != 2 && step > 3 ? Param{"a"} : Param::null();
        }) == R"(at step 5 agents 1 and 3 both have x "a")");
  CHECK(reason("agree_by: 5", dips).empty());
  CHECK_HAS(reason("agree_by: 6", dips),
            "at step 6 the agents should agree on x, but agent 1 has 5 and agent 2 has 3");
  CHECK_HAS(reason("agree_by: 99", own_id), "at step 10");
  CHECK_HAS(reason("never_falls: true",
                   [](AgentId, Step step) { return (std::uint64_t{1} << 60U) + 9 - step; }),
            "fell");
}

TEST_CASE("a var that falls in a crash is excused only if the disk or the state was lost") {
  const auto outcome = [](const std::string& crash) {
    return reporting({"expect.vars.x.never_falls=true",
                      "faults=[{kind: crash, from: 3, until: 5" + crash + "}]"},
                     [](AgentId, Step step) { return step < 3 ? 7 : 0; })
        .verdict.outcome;
  };
  CHECK(outcome(", state: kept") == Outcome::violation);
  CHECK(outcome("") == Outcome::completed);
  CHECK(outcome(", state: kept, disk: lost") == Outcome::completed);
}

TEST_CASE("a metric combines a var over the agents that are up at the last step") {
  const Metrics metrics =
      reporting({"agents.count=4", "faults=[{kind: crash, agents: [4], from: 5}]",
                 "metrics={most: {var: x, over_agents: max}, least: {var: x, over_agents: min}, "
                 "usual: {var: x}, all: {var: x, over_agents: sum}, none: {var: y}}"},
                own_id)
          .metrics;
  CHECK(metrics == Metrics{{"most", 3}, {"least", 1}, {"usual", 2}, {"all", 6}});
}

TEST_CASE("distance counts the cells travelled, unless it is a var") {
  const Scenario scenario = bare({"world={width: 5, height: 1}", "agents={count: 2, start: [0, 0]}",
                                  "metrics.far={var: distance, over_agents: sum}"});
  const auto rightward = [](const Start&, const Observation& seen, Action& action) {
    action.move = Cell{std::min(seen.cell.x + 1, 4), 0};
  };
  CHECK(run(scenario, rightward).metrics.at("far") == 8);
  CHECK(run(scenario, [](const Start&, const Observation&, Action& action) {
          action.report("distance", 0.5);
        }).metrics.at("far") == 1);
}

TEST_CASE("invariants and metrics in C++ see the swarm, and an invariant can name agents") {
  invariant_registry().add("small", [](const Swarm& swarm) -> std::optional<Complaint> {
    const Params& vars = swarm.agents.at(1).vars;
    return vars.contains("x") && vars.at("x").number() > 3
               ? std::optional{Complaint{"too large", {2}}}
               : std::nullopt;
  });
  metric_registry().add("last_step", [](const Swarm& swarm) { return swarm.step; });
  const Result always = reporting({"expect.always=small", "metrics.last=last_step"}, step_number);
  CHECK(always.verdict.reason == "at step 5 small does not hold: too large");
  CHECK(always.verdict.violation.value_or(Violation{}).agents == std::vector<AgentId>{2});
  CHECK(always.metrics.at("last") == 5);
  CHECK(reporting({"expect.at_end=small"}, step_number).step_at_fault() == 10);
  CHECK_HAS(error_of([] { bare({"expect.always=smal"}); }), R"(did you mean "small"?)");
}

TEST_CASE("a scenario without features refuses what is about states or readings") {
  for (const char* setting : {"expect.consensus_by=5", "agents.state=1", "goal.kind=consensus",
                              "faults=[{kind: sensor_miss, p: 1}]", "hunt.kinds=[sensor_miss]"}) {
    CHECK_HAS(error_of([&] { bare({setting}); }), "feature");
  }
}
