#include <csignal>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"
#include "tests/support/scenarios.hpp"
#include "trace/trace_reader.hpp"

using namespace covey;
using namespace covey::test;

namespace {

ProcessResult fault(const std::string& control, Words words) {
  words.insert(words.begin(), {"fault", "--json", "--timeout", "60s", "--control", control});
  return run_to_end(covey_with(words));
}

/// Makes a change, waits until it has acted for some steps, and returns its first step.
Step change(const std::string& control, const Words& words) {
  const int step = std::stoi(fault(control, words)["step"]);
  eventually([&] { return step_of(control) > step + 5; });
  return static_cast<Step>(step);
}

} // namespace

TEST_CASE(
    "a partition added and healed from another process acts at the stated steps and replays") {
  for (const char* backend : {"direct", "actors", "processes"}) {
    CAPTURE(backend);
    const Folder folder;
    Process swarm{endless({"run", "--backend", backend, "--pace", "5ms", "--set", "radio.range=9",
                           "--control", "127.0.0.1:*", "--trace", folder / "t.mcap"})};
    const std::string control = swarm.await_line("commands on ");
    const Step added = change(control, {"add", "{kind: partition, groups: [[1, 2], [3, 4, 5]]}"});
    CHECK_HAS(fault(control, {"list"})["faults"], R"("kind":"partition","phase":"active")");
    const Step healed = change(control, {"heal", "0"});
    kill(swarm.id(), SIGINT);
    const ProcessResult ended = swarm.finish();
    CHECK(ended["faults"] ==
          fmt::format(R"([{{"kind":"partition","hits":{}}}])", 12 * (healed - added)));

    TraceReader trace{folder / "t.mcap"};
    for (Snapshot frame; trace.next(frame) && frame.step < healed + 5;) {
      REQUIRE(frame.heard[0].size() == (frame.step >= added && frame.step < healed ? 1 : 4));
    }
    for (const char* again : {"direct", "processes"}) {
      const ProcessResult replay =
          run_to_end(covey_with({"replay", folder / "t.mcap", "--backend", again, "--json"}));
      CHECK(replay.status == 0);
      CHECK(replay["digest"] == ended["digest"]);
    }
  }
}

TEST_CASE("a crash kills the agent's process and its return is a new one") {
  Process swarm{endless(
      {"run", "--backend", "processes", "--set", "radio.range=9", "--control", "127.0.0.1:*"})};
  const std::string control = swarm.await_line("commands on ");
  eventually([&] { return step_of(control) > 0; });
  const pid_t before = swarm.worker_of(2);
  const pid_t bystander = swarm.worker_of(3);
  REQUIRE(alive(before));
  change(control, {"add", "crash", "agents=[2]"});
  CHECK(!alive(before));
  CHECK(swarm.children().size() == 4);
  change(control, {"heal", "crash"});
  CHECK(alive(swarm.worker_of(2)));
  CHECK(swarm.worker_of(2) != before);
  CHECK(swarm.worker_of(3) == bystander);
}

TEST_CASE("healing one fault leaves the others and a bad request changes nothing") {
  Process swarm{
      endless({"run", "--set", "faults=[{kind: loss, p: 0.1}]", "--control", "127.0.0.1:*"})};
  const std::string control = swarm.await_line("commands on ");
  change(control, {"add", "loss", "p=0.2"});
  const std::vector<std::pair<Words, std::string>> mistakes{
      {{"add", "loss", "p=2"}, "must be a chance from 0 to 1"},
      {{"add", "loss", "p=0,3"}, "a comma is ambiguous"},
      {{"add", "crash", "agents=9"}, "an agent from 1 to 5"},
      {{"add", "pause", "until=1"}, "would end at step 1"},
      {{"heal", "0", "7"}, R"("7" names no fault)"}};
  for (const auto& [words, complaint] : mistakes) {
    const ProcessResult ended = fault(control, words);
    CHECK(ended.status == 2);
    CHECK_HAS(ended.err, complaint);
  }
  change(control, {"heal", "1"});
  const std::string faults = fault(control, {"list"})["faults"];
  CHECK_HAS(faults, R"("id":0,"kind":"loss","phase":"active")");
  CHECK_HAS(faults, R"("id":1,"kind":"loss","phase":"over")");
  CHECK(faults.find(R"("id":2)") == std::string::npos);
}

TEST_CASE("a run that was changed live without a trace is not reproducible") {
  Process world{covey_with({"world", "paper", "--listen", "127.0.0.1:*", "--control", "127.0.0.1:*",
                            "--json", "--set", "max_steps=9"})};
  CHECK(fault(world.await_line("commands on "), {"add", "loss", "p=0.5"})["step"] == "0");
  const Process agents{
      covey_with({"agent", "--count", "5", "--world", world.await_line("agents on ")})};
  const ProcessResult ended = world.finish();
  CHECK(ended["digest"] == run(paper({"faults=[{kind: loss, p: 0.5}]", "max_steps=9"})).digest);
  CHECK(ended["reproducible"] == "false");
  CHECK(ended.status == 1);
  CHECK(ended.err.find("Repeat with") == std::string::npos);
}

TEST_CASE("a paced run takes its time and is the same run") {
  const ProcessResult ended =
      run_to_end(covey_with({"run", "paper", "--pace", "20ms", "--set", "max_steps=10", "--json"}));
  CHECK(std::stod(ended["seconds"]) >= 0.2);
  CHECK(ended["digest"] == run(paper({"max_steps=10"})).digest);
}

TEST_CASE("a fault command without a run says so") {
  const ProcessResult ended = run_to_end(
      covey_with({"fault", "--control", own_host() + ":7001", "--timeout", "200ms", "list"}));
  CHECK(ended.status == 3);
  CHECK_HAS(ended.err, "no run answered");
}
