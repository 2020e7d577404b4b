#include <cmath>
#include <map>
#include <set>

#include <doctest/doctest.h>

#include "model/world/digest.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

TEST_CASE("the generator gives the published first block of Philox4x32-10") {
  // Random123's known-answer vector for a zero counter and key.
  const Block block = Draws{0}.block({});
  // From Random123's known-answer tests, for a key and a counter of zeros.
  CHECK(block.first == 0xe169c58d'6627e8d5);
  CHECK(block.second == 0x9b00dbd8'bc57ac4c);
}

TEST_CASE("normal draws have the tails of a standard normal") {
  constexpr Step trials = 100'000;
  std::uint64_t above_one = 0;
  std::uint64_t below_minus_two = 0;
  for (Step step = 0; step < trials; ++step) {
    const double z = Draws{3}.normal({Purpose::noise, step});
    above_one += z > 1 ? 1 : 0;
    below_minus_two += z < -2 ? 1 : 0;
  }
  CHECK(plausible(above_one, trials, 0.158655));
  CHECK(plausible(below_minus_two, trials, 0.022750));
}

TEST_CASE("an agent in a corner stays or takes either exit with equal chance and no memory") {
  const Moves moves{{0, 0}, Grid{5, 5}.exits({0, 0})};
  constexpr Step trials = 90'000;
  Walk walk;
  std::map<std::pair<Cell, Cell>, std::uint64_t> pairs;
  for (Step trial = 0; trial < trials; ++trial) {
    const Cell first = walk.choose(Draws{1}, 1, 3 * trial, moves);
    ++pairs[{first, walk.choose(Draws{1}, 1, 3 * trial + 1, moves)}];
  }
  REQUIRE(pairs.size() == 9);
  for (const auto& [cells, count] : pairs) {
    CHECK(cells.first.x + cells.first.y <= 1);
    CHECK(plausible(count, trials, 1.0 / 9));
  }
}

TEST_CASE("a long walk rests on a cell with chance (degree + 1) / 105") {
  const Snapshot last =
      record(paper({"agents={count: 2000, controller: gossip, start: [2, 2]}", "max_steps=60",
                    "goal.kind=none", "faults=[{kind: sensor_miss, p: 1}]"}))
          .snapshots.back();
  std::array<std::uint64_t, 3> by_edges{};
  for (const Cell cell : last.cells) {
    ++by_edges.at((cell.x % 4 == 0 ? 1 : 0) + (cell.y % 4 == 0 ? 1 : 0));
  }
  CHECK(plausible(by_edges[0], last.size(), 9 * 5 / 105.0));
  CHECK(plausible(by_edges[1], last.size(), 12 * 4 / 105.0));
  CHECK(plausible(by_edges[2], last.size(), 4 * 3 / 105.0));
}

TEST_CASE("nodes count from 1 and row by row") {
  CHECK(paper().features[0].cells == std::vector<Cell>{{0, 1}, {3, 0}, {4, 0}});
}

TEST_CASE("a swarm that starts settled has a consensus time of 0 and epsilon is strict") {
  CHECK(run(paper({"agents.state=1"})).steps == 0);
  CHECK(run(paper({"agents.state=0.75", "goal.epsilon=0.25"})).steps > 0);
  CHECK(run(paper({"agents.state=0.75", "goal.epsilon=0.2500001"})).steps == 0);
}

TEST_CASE("a run ends at max_steps with an outcome that depends on its goal") {
  const Recording limited = record(paper({"max_steps=3"}));
  CHECK(limited.result.verdict.outcome == Outcome::step_limit);
  CHECK(limited.snapshots.size() == 4);
  const Result endless = run(paper({"max_steps=2000", "goal.kind=none"}));
  CHECK(endless.verdict.outcome == Outcome::completed);
  CHECK(endless.steps == 2000);
}

TEST_CASE("no cell ever holds more agents than its capacity") {
  const Recording full = record(paper({"agents.count=40", "world.capacity=2", "max_steps=200"}));
  CHECK(full.result.denied_moves.full > 0);
  for (const Snapshot& snapshot : full.snapshots) {
    std::map<Cell, int> occupants;
    for (const Cell cell : snapshot.cells) {
      REQUIRE(++occupants[cell] <= 2);
    }
  }
}

TEST_CASE("two agents that want the last place get it equally often") {
  Scenario scenario = paper({"world={width: 3, height: 1, capacity: 1}", "features=[{nodes: [2]}]",
                             "agents={count: 2, start: [[0, 0], [2, 0]]}", "max_steps=1"});
  std::array<std::uint64_t, 2> wins{};
  constexpr std::uint64_t trials = 8000;
  for (scenario.seed = 0; scenario.seed < trials; ++scenario.seed) {
    const Snapshot last = record(scenario).snapshots.back();
    wins[0] += last.cells[0].x == 1 ? 1 : 0;
    wins[1] += last.cells[1].x == 1 ? 1 : 0;
  }
  // Each wants it half the time, and wins half of the quarter in which both do.
  CHECK(plausible(wins[0], trials, 0.375));
  CHECK(plausible(wins[1], trials, 0.375));
}

TEST_CASE("a jump or a move into a wall is denied and counted") {
  const Scenario scenario = paper({R"(world={walls: ["..#", "..."]})", "features=[{nodes: [1]}]",
                                   "agents={count: 3, start: [1, 0]}"});
  MoveArbiter arbiter{scenario};
  Snapshot snapshot;
  arbiter.place(snapshot);
  arbiter.propose(0, {2, 0}, true);
  arbiter.propose(1, {0, 1}, true);
  arbiter.propose(2, {1, 1}, true);
  arbiter.grant(snapshot);
  CHECK(snapshot.cells == std::vector<Cell>{{1, 0}, {1, 0}, {1, 1}});
  CHECK(arbiter.denied().illegal == 2);
}

TEST_CASE("a wall between two agents blocks the radio only under line_of_sight") {
  const auto heard = [](const std::string& sight) {
    const Snapshot first =
        record(
            paper({R"(world={walls: [".#.", "..."]})", "features=[{nodes: [1]}]", "max_steps=1",
                   "agents={count: 3, start: [[0, 0], [2, 0], [0, 1]]}", "radio.range=2", sight}))
            .snapshots.front();
    return std::vector(first.heard[0].begin(), first.heard[0].end());
  };
  CHECK(heard("radio.line_of_sight=false") == std::vector<AgentId>{2, 3});
  CHECK(heard("radio.line_of_sight=true") == std::vector<AgentId>{3});
}

TEST_CASE("a broken expectation names the agent and the step and the value") {
  const Result outside = run(huddle(
      2, 9, {"agents.state=[0, 0.5]", "agents.params.alpha=0.5", "expect.state_within=[0, 1]"}));
  CHECK(outside.verdict.outcome == Outcome::violation);
  CHECK(outside.verdict.reason == "at step 1 agent 1's state is 1.25, outside [0, 1]");

  const Result late =
      run(paper({"expect.consensus_by=2", "agents.state=0.5", "agents.start=[0, 4]"}));
  CHECK(late.verdict.outcome == Outcome::violation);
  CHECK_HAS(late.verdict.reason, "by step 2, but at step 2 agent 1's state is 0.5");
  CHECK(run(paper({"expect.consensus_by=5000"})).verdict.outcome == Outcome::consensus);
}

TEST_CASE("an infinite state ends even a run without a goal") {
  const Result result = run(huddle(2, 9, {"agents.state=[0, 1e308]", "agents.params.alpha=10"}));
  CHECK(result.verdict.outcome == Outcome::violation);
  CHECK(result.verdict.reason == "at step 1 agent 1's state is inf, which is not finite");
}

TEST_CASE("the digest covers what an export shows and not the readings") {
  const Snapshot original = record(huddle(3, 2)).snapshots.front();
  const auto digest_after = [&](const std::function<void(Snapshot&)>& change) {
    Snapshot snapshot = original;
    change(snapshot);
    Digest digest;
    digest.add(snapshot);
    return digest.hex();
  };
  const std::set<std::string> digests{
      digest_after([](Snapshot&) {}),
      digest_after([](Snapshot& snapshot) { ++snapshot.step; }),
      digest_after([](Snapshot& snapshot) { ++snapshot.cells[2].x; }),
      digest_after([](Snapshot& snapshot) { ++snapshot.cells[2].y; }),
      digest_after(
          [](Snapshot& snapshot) { snapshot.states[1] = std::nextafter(snapshot.states[1], 2); }),
      digest_after([](Snapshot& snapshot) { snapshot.heard.reset(3); }),
      digest_after([](Snapshot& snapshot) { snapshot.status[0] = Status::down; })};
  CHECK(digests.size() == 7);
  CHECK(digest_after([](Snapshot& snapshot) { snapshot.readings.reset(3); }) ==
        digest_after([](Snapshot&) {}));
}
