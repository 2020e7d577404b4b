#include <doctest/doctest.h>

#include "model/limits.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

std::uint64_t count_readings(const Recording& run, double value) {
  std::uint64_t count = 0;
  for (const Snapshot& snapshot : run.snapshots) {
    for (const Reading& reading : snapshot.readings[0]) {
      count += reading.value == value ? 1 : 0;
    }
  }
  return count;
}

} // namespace

TEST_CASE("a crashed agent is still and silent for just its window") {
  const Recording run =
      record(busy({"radio.range=9", "faults=[{kind: crash, agents: [2], from: 5, until: 9}]"}));
  for (Step step = 0; step < 20; ++step) {
    const bool down = step >= 5 && step < 9;
    CAPTURE(step);
    CHECK(run.snapshots[step].up(1) == !down);
    CHECK(run.snapshots[step].heard[0].size() == (down ? 4 : 5));
    CHECK(run.snapshots[step].heard[1].size() == (down ? 0 : 5));
    CHECK((!down || run.snapshots[step + 1].cells[1] == run.snapshots[5].cells[1]));
  }
  CHECK(run.result.stats.hits_of(0) == 1);
}

TEST_CASE("an agent comes back from a crash with its state lost or kept") {
  const auto state_on_return = [](const std::string& state) {
    return record(huddle(1, 9,
                         {"agents.state=0.25", "faults=[{kind: crash, from: 2, until: 4}]", state}))
        .snapshots[4]
        .states[0];
  };
  CHECK(state_on_return("faults.0.state=lost") == 0.25);
  CHECK(state_on_return("faults.0.state=kept") == 1);
}

TEST_CASE("the goal waits for an agent that is due back and not for one that is gone") {
  const Settings crash{"agents.state=[1, 1, 1, 1, 0]", "faults=[{kind: crash, agents: [5]}]"};
  CHECK(run(paper(crash)).steps == 0);
  CHECK(run(paper({"agents.state=1", "faults=[{kind: crash, agents: [5], until: 30}]"})).steps ==
        30);
  const Result nobody = run(paper({"max_steps=9", "faults=[{kind: crash}]"}));
  CHECK(nobody.verdict.outcome == Outcome::step_limit);
  CHECK_HAS(nobody.verdict.reason, "every agent is down for good");
}

TEST_CASE("a crash with a chance takes that share of the agents") {
  const Result result = run(paper(
      {"world.size=300", "agents.count=4000", "max_steps=3", "faults=[{kind: crash, p: 0.2}]"}));
  CHECK(plausible(result.stats.hits_of(0), 4000, 0.2));
}

TEST_CASE("messages that wait in an agent are lost when it crashes") {
  const Result result =
      run(huddle(2, 6, {"faults=[{kind: delay, steps: 9}, {kind: crash, agents: [2], from: 3}]"}));
  CHECK(result.stats.sent == 6);
  CHECK(result.stats.dropped[static_cast<std::size_t>(Cause::crash)] == 3);
  CHECK(result.in_flight == 3);
}

TEST_CASE("a paused agent does nothing and then hears all that it missed") {
  const Recording run = record(huddle(
      2, 9, {"agents.params.gain=0.5", "faults=[{kind: pause, agents: [2], from: 2, until: 5}]"}));
  CHECK(run.snapshots[3].up(1));
  const Recording roomy = record(busy({"faults=[{kind: pause, agents: [2], until: 20}]"}));
  for (Step step = 1; step <= 20; ++step) {
    CHECK(roomy.snapshots[step].cells[1] == roomy.snapshots[0].cells[1]);
  }
  CHECK(run.snapshots[3].heard.total() == 0);
  CHECK(run.snapshots[5].states[1] == run.snapshots[2].states[1]);
  CHECK(run.snapshots[5].heard[1].size() == 4);
  CHECK(run.result.stats.total_dropped() == 0);
}

TEST_CASE("an agent holds only so many waiting messages") {
  const Result result =
      run(huddle(2, limits::held_messages + 10, {"faults=[{kind: pause, agents: [2]}]"}));
  CHECK(result.in_flight == limits::held_messages);
  CHECK(result.stats.dropped[static_cast<std::size_t>(Cause::overflow)] == 10);
}

TEST_CASE("sensor_miss hides its share of readings") {
  const Recording run = record(huddle(1, 10'000, {"faults=[{kind: sensor_miss, p: 0.3}]"}));
  CHECK(plausible(count_readings(run, 1), 10'000, 0.7));
}

TEST_CASE("false_positive invents readings away from the feature") {
  const Recording run = record(paper(
      {"world={walls: ['.#.']}", "features=[{nodes: [1]}]", "agents={count: 1, start: [2, 0]}",
       "goal.kind=none", "max_steps=10000", "faults=[{kind: false_positive, p: 0.1, value: 5}]"}));
  CHECK(plausible(count_readings(run, 5), 10'000, 0.1));
}

TEST_CASE("a stuck sensor gives its value for its feature only") {
  const Recording run =
      record(huddle(1, 10,
                    {"features.1={nodes: [1], value: 2}",
                     "faults=[{kind: sensor_stuck, value: 7, feature: 1, from: 4}]"}));
  CHECK(count_readings(run, 1) == 10);
  CHECK(count_readings(run, 2) == 4);
  CHECK(count_readings(run, 7) == 6);
}

TEST_CASE("every kind of fault changes a run and changes nothing with a chance of 0") {
  const std::string lossy = "faults.0={kind: loss, p: 0.2}";
  const std::string clean = run(busy({lossy})).digest;
  for (const std::string& fault : sample_faults()) {
    CAPTURE(fault);
    const Settings both{"faults.0={" + fault + ", p: 0}", "faults.1={kind: loss, p: 0.2}"};
    CHECK(run(busy(both)).digest == clean);
    CHECK(run(busy({both[0], both[1], "faults.0.p=0.5"})).digest != clean);
  }
}
