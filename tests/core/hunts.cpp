#include <set>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "config/scenario_writer.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/shrink_candidates.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

TEST_CASE("drawn faults heal in time, and can be written and read as they are shrunk") {
  for (const Step until : {1, 7, 200}) {
    const Scenario scenario = busy();
    HuntPlan plan{.until = until};
    for (const FaultKind* kind : fault_kinds()) {
      if (!kind->needs_virtual_time() && kind->stage() != FaultStage::position &&
          kind->stage() != FaultStage::network) { // `busy` has none of those.
        plan.kinds.push_back({kind});
      }
    }
    for (std::uint64_t index = 1; index <= 12; ++index) {
      const Trial trial = draw_trial(scenario, plan, index);
      REQUIRE(!trial.faults.empty());
      for (const Fault& fault : trial.faults) {
        INFO(to_yaml(fault));
        double held = 0;
        for (std::size_t i = 0; i < fault.kind->keys().size() && until > 1; ++i) {
          const std::string_view name = fault.kind->keys()[i].name;
          held += name == "steps" || name == "jitter" ? fault.settings.at(i).value_or(0) : 0;
          held += name == "queue" ? fault.settings.at(i).value_or(0) / fault.settings[0].value_or(1)
                                  : 0;
        }
        CHECK(fault.until.step + held <= until);
        Fault form = fault;
        for (std::size_t round = 0;; ++round) {
          REQUIRE(round < 200); // Or shrinking might never end.
          CHECK(busy({"faults.0=" + to_yaml(form)}).faults.at(0) == form);
          const Faults forms = shrink_candidates(form, scenario.agent_count(), until);
          if (forms.empty()) {
            break;
          }
          form = forms[(index + round) % forms.size()];
        }
      }
    }
  }
}

TEST_CASE("expectations about changes name the first that breaks them") {
  // On the feature, a gain of 1.5 takes a state from 0.995 to 1.0025 and then to 0.99875.
  const auto verdict = [](const std::string& expectation, const std::string& gain) {
    return run(huddle(1, 9, {"agents.state=0.995", "agents.params.gain=" + gain, expectation}))
        .verdict;
  };
  CHECK_HAS(verdict("expect.never_rises=true", "1.5").reason,
            "at step 1 agent 1's state rose from 0.995");
  CHECK_HAS(verdict("expect.never_falls=true", "1.5").reason, "at step 2 agent 1's state fell");
  CHECK(verdict("expect.stays_settled=true", "1.5").outcome == Outcome::completed);
  CHECK_HAS(verdict("expect.stays_settled=true", "4").reason,
            "at step 1 agent 1's state came unsettled");
}

TEST_CASE("a state that a crash takes away has not fallen") {
  const Recording run =
      record(huddle(1, 9,
                    {"agents.state=0", "expect={never_falls: true, stays_settled: true}",
                     "faults=[{kind: crash, from: 3, until: 5}]"}));
  CHECK(run.snapshots.at(4).states.at(0) == 1);
  CHECK(run.snapshots.at(5).states.at(0) == 0);
  CHECK(run.result.verdict.outcome == Outcome::completed);
}

TEST_CASE("a hunt keeps to the keys that an entry of its kinds pins or bounds") {
  const Scenario scenario = busy({"hunt.kinds=[{kind: delay, steps: [2, 4], p: 0.5, agents: [3]}, "
                                  "{kind: crash, state: kept}]"});
  std::set<double> delays;
  int crashes = 0;
  for (std::uint64_t index = 1; index <= 100; ++index) {
    for (const Fault& fault : draw_trial(scenario, plan_of(scenario), index).faults) {
      const std::string yaml = to_yaml(fault);
      if (fault.kind->name() == "delay") {
        delays.insert(fault.settings[0].value_or(0));
        CHECK(fault.p == 0.5);
        CHECK_HAS(yaml, "agents: [3]");
      } else {
        ++crashes;
        CHECK_HAS(yaml, "state: kept");
        CHECK(yaml.find("disk: lost") == std::string::npos);
      }
    }
  }
  CHECK(delays == std::set<double>{2, 3, 4});
  CHECK(crashes > 20);
}
