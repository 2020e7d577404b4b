#include <doctest/doctest.h>
#include <fmt/core.h>

#include "config/scenario_reader.hpp"
#include "config/scenario_writer.hpp"
#include "network/fault_codec.hpp"
#include "robot/robot_plan.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

Scenario timed(const std::string& text) {
  return read_scenario(parse_yaml(text, "s.yaml"), "s.yaml").scenario;
}

const std::string pinger = "agents: {count: 2, command: [ping, agent-1]}\n";

} // namespace

TEST_CASE("for controllers, a time is the steps that it rounds up to") {
  const auto digest = [](const std::string& steps, const std::string& faults) {
    return run(busy({"clock={virtual: 100ms}", steps, "faults=" + faults})).digest;
  };
  const std::string in_steps =
      digest("max_steps=40", "[{kind: delay, steps: 3, jitter: 1, from: 6, until: 30}]");
  CHECK(digest("duration=3.95s",
               "[{kind: delay, time: 201ms, jitter: 5ms, from: 0.51s, until: 3s}]") == in_steps);
  CHECK(digest("duration=4s",
               "[{kind: delay, time: 200ms, jitter: 5ms, from: 0.51s, until: 3s}]") != in_steps);
  CHECK(digest("duration=4s", "[{kind: bandwidth, rate: 640bit}]") ==
        digest("max_steps=40", "[{kind: bandwidth, bytes: 8}]"));
}

TEST_CASE("latency holds each message as a delay of that length does") {
  const std::string late = run(busy({"faults=[{kind: delay, steps: 2}]"})).digest;
  CHECK(run(busy({"radio.latency=2"})).digest == late);
  CHECK(run(busy({"clock={virtual: 1s}", "radio.latency=1001ms"})).digest == late);
  CHECK(run(busy()).digest != late);
}

TEST_CASE("a still group stays where it starts, while another walks") {
  const Recording recording = record(paper(
      {"agents=[{count: 2, mobility: still}, {count: 1}]", "goal.kind=none", "max_steps=30"}));
  std::array<int, 3> moves{};
  for (const Snapshot& step : recording.snapshots) {
    for (std::size_t i = 0; i < moves.size(); ++i) {
      moves.at(i) += step.cells[i] == recording.snapshots[0].cells[i] ? 0 : 1;
    }
  }
  CHECK(moves[0] + moves[1] == 0);
  CHECK(moves[2] > 0);
}

TEST_CASE("a scenario with programs is the same after writing, and its faults after the wire") {
  const Scenario first = timed(R"(
agents: [{count: 2, command: [a, '$(B)'], env: {B: 2}, limits: {memory: 1.5GB}}, {count: 1, image: b, command: []}]
radio: {latency: 250us}
faults:
  - {kind: delay, time: 30ms, jitter: 1, from: 20.01s, until: 20.02s}
  - {kind: reorder, p: 0.5, time: 7ms}
  - {kind: burst_loss, p: 0.1, length: 250ms, until: 1min}
probes: [{at: 80s, agents: [1], command: [ping]}]
expect: {programs_succeed: true, never_prints: 'a|b', all_print: {pattern: up, by: 60s}}
)");
  const Scenario second = timed(to_yaml(first));
  CHECK(second.groups == first.groups);
  CHECK(second.radio == first.radio);
  CHECK(second.faults == first.faults);
  CHECK(second.probes == first.probes);
  CHECK(second.expect == first.expect);
  CHECK(second.goal == first.goal);
  CHECK(first.groups[0].robot->limits.memory == 1'500'000'000);
  pb::FaultPlan sent;
  encode(FaultPlan{first.faults}, sent);
  const FaultPlan received = decode(sent);
  CHECK(received[0].from.time(first.step_length()) == std::chrono::milliseconds{20'010});
  CHECK(received[0].until.time(first.step_length()) == std::chrono::milliseconds{20'020});
  for (std::uint32_t i = 0; i < 3; ++i) {
    CHECK(received[i].settings == first.faults[i].settings);
  }
}

TEST_CASE("slips in times and programs are named") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"agents: {count: 2}\nduration: 9s", "a step has no length here"},
      {pinger + "duration: 01:30", "1m30s or 00:01:30"},
      {pinger + "duration: 9s\nmax_steps: 4", "keep one of the two"},
      {pinger + "clock: lockstep", "for a group with a `command`"},
      {pinger + "faults: [{kind: delay, time: 1s, steps: 2}]", "keep one of the two"},
      {pinger + "faults: [{kind: delay}]", R"(lacks "steps")"},
      {pinger + "faults: [{kind: loss, p: 1, from: 2s, until: 2000ms}]", "later than `from`"},
      {pinger + "faults: [{kind: bandwidth, rate: 1000}]", "a rate with its unit"},
      {pinger + "faults: [{kind: liar, value: 1}]", "frames have none"},
      {pinger + "duration: 9s\nprobes: [{at: 9s, command: [true]}]", "is not before the run's end"},
      {pinger + "expect: {never_prints: '('}", "is no regular expression"},
      {pinger + "goal: {kind: checks}", "there are none"},
      {"agents: {count: 1, command: ping -c 1}", "since no shell splits it"},
      {"agents: {count: 1, command: [a], controller: gossip}", "remove one of them"},
      {"agents: {count: 1, command: [a], limits: {memory: 64}}", "a size of at least 8MiB"},
      {"agents: {count: 1}\nexpect: {programs_succeed: true}", "no group has a `command`"},
      {"agents: [{count: 1}, {count: 1, command: [a]}]\nprobes: [{agents: [1], command: [a]}]",
       "has a controller"},
  };
  for (const auto& slip : cases) {
    CHECK_HAS(error_of([&] { timed(slip.first); }), slip.second);
  }
}

// The cases are those of the field `command` in Kubernetes' API reference.
TEST_CASE("variables expand as in Kubernetes") {
  const auto expanded = [](std::string_view word) {
    return expand_variables(
        word, [](const std::string& name) { return name == "A" ? "$(A)!" : nullptr; });
  };
  CHECK(expanded("x$(A)$(A)") == "x$(A)!$(A)!");
  CHECK(expanded("$(B) $A $(A") == "$(B) $A $(A");
  CHECK(expanded("$$(A) $$$(A) $$ $") == "$(A) $$(A)! $ $");
}
