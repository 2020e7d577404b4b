#include <cstring>

#include <doctest/doctest.h>

#include "model/controllers/gossip.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

TEST_CASE("consensus averages and then corrects by the reading and does not clamp") {
  const Recording run = record(
      huddle(3, 1, {"agents.state=[0.25, 0.5, 1]", "agents.params={alpha: 0.25, gain: 0.5}"}));
  // 0.25 + 0.25 * (0.25 + 0.75) + 0.5 * 0.75, and likewise for the others.
  CHECK(run.snapshots[1].states == std::vector{0.875, 0.8125, 0.6875});
  CHECK(record(huddle(2, 1, {"agents.state=[0, 1]"})).snapshots[1].states[0] == 1.0 / 13 + 1);
}

TEST_CASE("alpha defaults to one over the larger of 13 and the number of others") {
  CHECK(paper().groups[0].params.at("alpha") == Param{1.0 / 13});
  CHECK(paper({"agents=[{count: 11}, {count: 10}]"}).groups[1].params.at("alpha") ==
        Param{1.0 / 20});
}

TEST_CASE("each feature has a state of its own") {
  const Recording run =
      record(paper({"features=[{nodes: [1], value: -2}, {nodes: [25], value: 7}]"}));
  REQUIRE(run.result.verdict.outcome == Outcome::consensus);
  for (std::size_t i = 0; i < 5; ++i) {
    CHECK(std::abs(run.snapshots.back().state(i)[0] + 2) < 0.01);
    CHECK(std::abs(run.snapshots.back().state(i)[1] - 7) < 0.01);
  }
}

TEST_CASE("under stop_when_settled a settled agent neither moves nor talks nor listens") {
  const Recording run = record(paper({"agents={count: 2, start: [2, 2], state: [1, 0]}",
                                      "agents.params.stop_when_settled=true", "radio.range=9"}));
  CHECK(run.result.verdict.outcome == Outcome::consensus);
  CHECK(run.result.stats.sent == 0);
  for (const Snapshot& snapshot : run.snapshots) {
    REQUIRE(snapshot.cells[0] == Cell{2, 2});
  }
}

TEST_CASE("gossip travels one hop a step") {
  const Recording run = record(
      paper({"world={walls: ['.#.#.']}", "features=[{nodes: [1], value: 3}]", "radio.range=2",
             "agents={count: 3, controller: gossip, start: [[0, 0], [2, 0], [4, 0]]}"}));
  REQUIRE(run.snapshots.size() == 4);
  CHECK(run.snapshots[0].states == std::vector<double>{0, 0, 0});
  CHECK(run.snapshots[1].states == std::vector<double>{3, 0, 0});
  CHECK(run.snapshots[2].states == std::vector<double>{3, 3, 0});
  CHECK(run.snapshots[3].states == std::vector<double>{3, 3, 3});
}

TEST_CASE("gossip passes on the cell where the feature was found") {
  Gossip finder;
  Gossip listener;
  Action found{.state = {0}};
  Action told{.state = {0}};
  finder.start({.state = {0}}, found);
  listener.start({.state = {0}}, told);
  const std::vector<Reading> readings{{0, 2.5}};
  finder.step({.cell = {7, 9}, .readings = readings}, found);
  const Payload sent = found.broadcast.value_or(Payload{});
  const std::vector<Message> inbox{{1, 1, sent}};
  listener.step({.number = 1, .cell = {6, 9}, .inbox = inbox}, told);
  CHECK(told.broadcast == Payload{{2.5}, std::string{"\7\0\0\0\11\0\0\0", 8}});
}
