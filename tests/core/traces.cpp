#include <sstream>

#include <doctest/doctest.h>

#include "config/scenario_reader.hpp"
#include "control/control_server.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenarios.hpp"
#include "trace/export.hpp"
#include "trace/replay.hpp"
#include "trace/trace_writer.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// The bytes of a trace that claims `scenario` and holds a run of `actual`.
std::string trace_of(const Scenario& scenario, const Scenario& actual,
                     RunObserver* steering = nullptr) {
  const Folder folder;
  TraceWriter writer{folder / "t.mcap", scenario};
  writer.finish(steering == nullptr ? run(actual, {&writer}) : run(actual, {&writer, steering}));
  return contents(folder / "t.mcap");
}

TraceReader open(const std::string& bytes) {
  return TraceReader{std::make_unique<std::istringstream>(bytes), "t.mcap"};
}

std::string exported(TraceReader& trace) {
  std::string text;
  for (Snapshot snapshot; trace.next(snapshot);) {
    text += json_line(snapshot);
  }
  return text;
}

std::string exported(const std::string& bytes) {
  TraceReader trace = open(bytes);
  return exported(trace);
}

Difference replay_difference(const std::string& bytes) {
  TraceReader trace = open(bytes);
  Replay replay{trace};
  run(trace.scenario(), {&replay});
  return replay.difference().value_or(Difference{never, "none"});
}

/// Adds a fault at step 10 and heals it at step 20.
class LiveChanges final : public RunObserver {
public:
  void between_steps(World& world) override {
    pb::ControlRequest request;
    request.set_protocol(1);
    if (world.faults().next_boundary() == 10) {
      request.set_add("{kind: crash, p: 0.5}");
    } else if (world.faults().next_boundary() == 20) {
      request.mutable_heal()->add_targets("crash");
    }
    CHECK(answer(request, world).error().empty());
  }
};

} // namespace

TEST_CASE("exports have the documented shape") {
  const Snapshot snapshot = record(huddle(2, 1, {"agents.state=[0.37, -0.0]"})).snapshots.front();
  CHECK(
      json_line(snapshot) ==
      R"({"step": 0, "agents": [{"id": 1, "cell": [0, 0], "state": [0.37], "heard": [2], "up": true}, )"
      R"({"id": 2, "cell": [0, 0], "state": [0], "heard": [1], "up": true}]})"
      "\n");
  CHECK(csv_header(1) + csv_rows(snapshot) ==
        "step,id,x,y,state_0,heard,up\n0,1,0,0,0.37,2,true\n0,2,0,0,0,1,true\n");
  Snapshot broken = snapshot;
  broken.states[0] = -std::numeric_limits<double>::infinity();
  CHECK_HAS(json_line(broken), R"("state": ["-Infinity"])");
}

TEST_CASE("a trace gives back every frame and the walls") {
  const Scenario scenario =
      load_scenario(source("scenarios/disaster.yaml"), {"max_steps=320"}).scenario;
  TraceReader trace = open(trace_of(scenario, scenario));
  CHECK(*trace.scenario().grid == *scenario.grid);
  Snapshot snapshot;
  for (const Snapshot& expected : record(scenario).snapshots) {
    REQUIRE(trace.next(snapshot));
    REQUIRE(json_line(snapshot) == json_line(expected));
    REQUIRE(snapshot.drops == expected.drops);
    REQUIRE(snapshot.readings.total() == expected.readings.total());
  }
  CHECK(!trace.next(snapshot));
  CHECK(!trace.warning());
}

// The sanitizers' build is not optimised, and would take many minutes for every byte.
#ifdef __OPTIMIZE__
constexpr std::size_t byte_stride = 1;
#else
constexpr std::size_t byte_stride = 31;
#endif

TEST_CASE("a trace cut at any byte opens up to its last whole chunk or says why not") {
  const Scenario scenario = paper({"max_steps=5"});
  const std::string bytes = trace_of(scenario, scenario);
  const std::string whole = exported(bytes);
  std::size_t longest = 0;
  for (std::size_t size = (bytes.size() - 1) % byte_stride; size < bytes.size();
       size += byte_stride) {
    const std::string error = error_of([&] {
      TraceReader trace = open(bytes.substr(0, size));
      const std::string text = exported(trace);
      REQUIRE(whole.starts_with(text));
      REQUIRE(text.size() >= longest);
      REQUIRE(trace.warning());
      REQUIRE(replay_difference(bytes.substr(0, size)).what == "none");
      longest = text.size();
    });
    REQUIRE((error == "no error" || longest == 0));
  }
  CHECK(longest == whole.size());
}

TEST_CASE("a flipped bit in any byte leaves what a trace says, or is refused") {
  const Scenario scenario = paper({"max_steps=5"});
  const std::string bytes = trace_of(scenario, scenario);
  const std::string whole = exported(bytes);
  int refused = 0;
  for (std::size_t place = 0; place < bytes.size(); place += byte_stride) {
    std::string damaged = bytes;
    damaged[place] = static_cast<char>(damaged[place] ^ 0x10);
    CAPTURE(place);
    std::string text = whole;
    refused += error_of([&] { text = exported(damaged); }).starts_with("t.mcap") ? 1 : 0;
    REQUIRE(text == whole);
  }
  CHECK(static_cast<std::size_t>(refused) * byte_stride > 100);
}

TEST_CASE("a replay names the first step that differs") {
  const Scenario scenario = busy();
  CHECK(replay_difference(trace_of(scenario, scenario)).what == "none");
  const Difference difference = replay_difference(
      trace_of(scenario, busy({"faults=[{kind: crash, agents: [3], from: 17}]"})));
  CHECK(difference.step == 17);
  CHECK_HAS(difference.what, "in the trace and");
  CHECK(replay_difference(trace_of(scenario, busy({"max_steps=30"}))).step == 30);
  const Scenario lonely = paper({"agents.count=1", "goal.kind=none", "max_steps=9"});
  CHECK(replay_difference(
            trace_of(lonely, paper({"agents.count=1", "goal.kind=none", "max_steps=12"})))
            .step == 10);
}

TEST_CASE("a live change acts like the same fault on a schedule and replays") {
  const Scenario scenario = busy({"faults=[{kind: loss, p: 0.3}]"});
  LiveChanges changes;
  const std::string bytes = trace_of(scenario, scenario, &changes);
  const Scenario scheduled =
      busy({"faults=[{kind: loss, p: 0.3}, {kind: crash, p: 0.5, from: 10, until: 20}]"});
  CHECK(exported(bytes) == exported(trace_of(scheduled, scheduled)));
  CHECK(exported(bytes) != exported(trace_of(scenario, scenario)));
  CHECK(replay_difference(bytes).what == "none");
}

TEST_CASE("a trace never overwrites a file of another kind or one that is being written") {
  const Folder folder;
  const std::string notes = folder.write("notes.txt", "keep me");
  CHECK_HAS(error_of([&] { const TraceWriter writer{notes, paper()}; }), "is not a trace");
  CHECK(contents(notes) == "keep me");
  const TraceWriter first{folder / "t.mcap", paper()};
  CHECK_HAS(error_of([&] {
              const TraceWriter second{folder / "t.mcap", paper()};
            }),
            "another run is writing it");
}

TEST_CASE("the samples of format version 1 open and give their stored run") {
  const std::string bytes = contents(source("tests/samples/v1/trace.mcap"));
  const std::string stored = contents(source("tests/samples/v1/export.jsonl"));
  REQUIRE(!stored.empty());
  CHECK(exported(bytes) == stored);
  CHECK(replay_difference(bytes).what == "none");
  const Scenario scenario = load_scenario(source("tests/samples/v1/scenario.yaml")).scenario;
  CHECK(exported(trace_of(scenario, scenario)) == stored);
}
