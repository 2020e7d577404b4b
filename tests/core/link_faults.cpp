#include <algorithm>
#include <bit>
#include <map>
#include <set>

#include <doctest/doctest.h>

#include "model/link/receiver.hpp"
#include "model/link/transmitter.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

constexpr Step many = 40'000;

struct Arrival {
  Step sent;
  Step arrived;
  Payload payload;
};

/// Agent 1 sends its step's number to agent 2, at every step.
struct Link {
  explicit Link(const std::string& setting, Step steps = many, Cell receiver_cell = {}) {
    const Scenario scenario = paper({setting});
    LinkRules rules{Draws{7}, scenario.radio, FaultPlan{scenario.faults}};
    const std::vector<Peer> peers{{2, receiver_cell}};
    Transmitter transmitter;
    Receiver receiver;
    for (Step step = 0; step < steps; ++step) {
      const Payload payload{{static_cast<double>(step)}};
      std::vector<Packet> packets;
      rules.begin_step(step);
      transmitter.send(rules, {step, {1, {}}, peers, &payload, 1}, packets, stats);
      for (const Packet& packet : packets) {
        receiver.accept(packet);
      }
      for (const Message& message : receiver.deliver(step, stats)) {
        arrivals.push_back({message.sent, step, message.payload});
      }
    }
  }

  std::uint64_t dropped(Cause cause) const {
    return stats.dropped.at(static_cast<std::size_t>(cause));
  }

  std::map<Step, std::uint64_t> delays() const {
    std::map<Step, std::uint64_t> counts;
    for (const Arrival& arrival : arrivals) {
      ++counts[arrival.arrived - arrival.sent];
    }
    return counts;
  }

  MessageStats stats;
  std::vector<Arrival> arrivals;
};

using Links = std::set<std::pair<AgentId, AgentId>>;

/// Who is not heard by whom, among four agents in a row who are all in range.
Links silenced_by(const std::string& fault) {
  const Snapshot snapshot =
      record(paper({"agents={count: 4, start: [[0, 0], [1, 0], [2, 0], [3, 0]]}", "radio.range=5",
                    "max_steps=1", "faults=[" + fault + "]"}))
          .snapshots.front();
  Links links;
  for (AgentId from = 1; from <= 4; ++from) {
    for (AgentId to = 1; to <= 4; ++to) {
      if (from != to && std::ranges::count(snapshot.heard[to - 1], from) == 0) {
        links.emplace(from, to);
      }
    }
  }
  return links;
}

} // namespace

TEST_CASE("loss takes its share of messages and two losses multiply") {
  CHECK(plausible(Link{"radio.loss=0.3"}.dropped(Cause::loss), many, 0.3));
  const Link twice{"faults=[{kind: loss, p: 0.5}, {kind: loss, p: 0.5}]"};
  CHECK(plausible(twice.dropped(Cause::loss), many, 0.75));
  CHECK(plausible(twice.stats.hits_of(0), many, 0.5));
  CHECK(plausible(twice.stats.hits_of(1), many, 0.25));
}

TEST_CASE("a dropped link fails in both directions and a lost message in one") {
  const auto outcomes = [](const std::string& setting) {
    const Recording run = record(huddle(2, 10'001, {setting}));
    std::array<std::uint64_t, 3> by_messages_heard{};
    for (Step step = 0; step < 10'000; ++step) {
      ++by_messages_heard.at(run.snapshots[step].heard.total());
    }
    return by_messages_heard;
  };
  for (const char* setting : {"radio.link_drop=0.3", "faults=[{kind: link_drop, p: 0.3}]"}) {
    const auto counts = outcomes(setting);
    CHECK(plausible(counts[0], 10'000, 0.3));
    CHECK(counts[1] == 0);
  }
  CHECK(plausible(outcomes("radio.loss=0.3")[1], 10'000, 2 * 0.3 * 0.7));
}

TEST_CASE("burst_loss has the rate and the burst length of its Gilbert-Elliott chain") {
  const Link link{"faults=[{kind: burst_loss, p: 0.05, length: 4}]", 100'000};
  std::uint64_t bursts = 0;
  for (std::size_t i = 1; i < link.arrivals.size(); ++i) {
    bursts += link.arrivals[i].sent > link.arrivals[i - 1].sent + 1 ? 1 : 0;
  }
  // A burst follows a good step with chance p, and ends after a bad one with chance 1 / length.
  CHECK(plausible(bursts, link.arrivals.size(), 0.05));
  CHECK(plausible(bursts, link.dropped(Cause::burst_loss), 1 / 4.0));
  // The share of bad steps is p * length / (1 + p * length).
  CHECK(link.dropped(Cause::burst_loss) / 100'000.0 ==
        doctest::Approx(1 / 6.0).scale(0).epsilon(0.06));

  // Half the steps are bad, so the loss is (0.5 + 0.1) / 2.
  const Link soft{"faults=[{kind: burst_loss, p: 0.25, length: 4, bad_loss: 0.5, good_loss: 0.1}]"};
  CHECK(soft.dropped(Cause::burst_loss) / double{many} ==
        doctest::Approx(0.3).scale(0).epsilon(0.06));
}

TEST_CASE("delay holds a message for its steps plus a uniform jitter") {
  CHECK(Link{"faults=[{kind: delay, steps: 3}]", 10}.delays() ==
        std::map<Step, std::uint64_t>{{3, 7}});
  const auto delays = Link{"faults=[{kind: delay, steps: 3, jitter: 1}]"}.delays();
  REQUIRE(delays.size() == 3);
  for (const Step delay : {2, 3, 4}) {
    CHECK(plausible(delays.at(delay), many, 1 / 3.0));
  }
}

TEST_CASE("duplicate delivers its share of messages twice") {
  const Link link{"faults=[{kind: duplicate, p: 0.2}]"};
  CHECK(plausible(link.arrivals.size() - many, many, 0.2));
  CHECK(link.stats.duplicated == link.arrivals.size() - many);
}

TEST_CASE("reorder lets the next message overtake") {
  const Link link{"faults=[{kind: reorder, p: 0.1}]"};
  std::uint64_t overtaken = 0;
  Step newest = 0;
  for (const Arrival& arrival : link.arrivals) {
    overtaken += arrival.sent < newest ? 1 : 0;
    newest = std::max(newest, arrival.sent);
  }
  CHECK(plausible(overtaken, many, 0.1 * 0.9)); // It is held, and the next one is not.
}

TEST_CASE("corrupt flips one bit of any position and delivers the result") {
  std::uint64_t damaged = 0;
  std::uint64_t positions = 0;
  const Link link{"faults=[{kind: corrupt, p: 0.25}]"};
  for (const Arrival& arrival : link.arrivals) {
    const std::uint64_t flipped = std::bit_cast<std::uint64_t>(arrival.payload.values.at(0)) ^
                                  std::bit_cast<std::uint64_t>(static_cast<double>(arrival.sent));
    REQUIRE(std::popcount(flipped) <= 1);
    damaged += flipped != 0 ? 1 : 0;
    positions |= flipped;
  }
  CHECK(link.arrivals.size() == many);
  CHECK(plausible(damaged, many, 0.25));
  CHECK(std::popcount(positions) == 64);
}

TEST_CASE("bandwidth passes its bytes a step and drops what its queue cannot hold") {
  // 8-byte messages on a 4-byte line take two steps each.
  const Link link{"faults=[{kind: bandwidth, bytes: 4, queue: 16}]", 1000};
  REQUIRE(link.arrivals.size() == 500);
  for (Step i = 0; i < 500; ++i) {
    REQUIRE(link.arrivals[i].arrived == 2 * i + 1);
  }
  CHECK(link.delays().rbegin()->first == 4);
  CHECK(link.dropped(Cause::bandwidth) == 498); // Two are still queued.
  CHECK(Link{"faults=[{kind: bandwidth, bytes: 8}]", 50}.delays() ==
        std::map<Step, std::uint64_t>{{0, 50}});
}

TEST_CASE("distance_loss grows with the square of the distance") {
  const std::string radio = "radio={range: 4, distance_loss: 0.8}";
  CHECK(Link{radio, 1000, {0, 0}}.dropped(Cause::distance) == 0);
  CHECK(plausible(Link{radio, many, {2, 0}}.dropped(Cause::distance), many, 0.2));
  CHECK(plausible(Link{radio, many, {0, 4}}.dropped(Cause::distance), many, 0.8));
}

TEST_CASE("a liar's peers hear its false value") {
  const Recording run = record(huddle(2, 1,
                                      {"agents.state=0.5", "agents.params={alpha: 0.5, gain: 0}",
                                       "faults=[{kind: liar, value: 4.5, agents: [1]}]"}));
  CHECK(run.snapshots[1].states == std::vector{0.5, 2.5});
}

TEST_CASE("a fault is active from its from to just before its until") {
  std::vector<Step> sent;
  for (const Arrival& arrival :
       Link{"faults=[{kind: loss, p: 1, from: 2, until: 5}]", 7}.arrivals) {
    sent.push_back(arrival.sent);
  }
  CHECK(sent == std::vector<Step>{0, 1, 5, 6});
}

TEST_CASE("a fault hits just the links that it aims at") {
  CHECK(silenced_by("{kind: loss, p: 1, between: [[1], [2, 3]]}") ==
        Links{{1, 2}, {1, 3}, {2, 1}, {3, 1}});
  CHECK(silenced_by("{kind: loss, p: 1, between: [[1], [2, 3]], one_way: true}") ==
        Links{{1, 2}, {1, 3}});
  CHECK(silenced_by("{kind: loss, p: 1, agents: [4], one_way: true}") ==
        Links{{4, 1}, {4, 2}, {4, 3}});
  const Links all_of_agent_1{{1, 2}, {1, 3}, {1, 4}, {2, 1}, {3, 1}, {4, 1}};
  CHECK(silenced_by("{kind: loss, p: 1, agents: [1]}") == all_of_agent_1);
  CHECK(silenced_by("{kind: jam, region: [[0, 0], [0, 4]]}") == all_of_agent_1);
  CHECK(silenced_by("{kind: jam, region: {center: [0, 1], radius: 1.4}}") == all_of_agent_1);
  CHECK(silenced_by("{kind: partition, groups: [[1]]}") == all_of_agent_1);
  CHECK(silenced_by("{kind: partition, groups: [1..2, 3..4]}") ==
        Links{{1, 3}, {1, 4}, {2, 3}, {2, 4}, {3, 1}, {3, 2}, {4, 1}, {4, 2}});
}

TEST_CASE("faults stack in the order of their kinds and not of the list") {
  const Link link{
      "faults=[{kind: duplicate, p: 1}, {kind: loss, p: 0.5}, {kind: link_drop, p: 0.5}]"};
  CHECK(plausible(link.dropped(Cause::link_drop), many, 0.5));
  CHECK(plausible(link.dropped(Cause::loss), many, 0.25));
  CHECK(link.arrivals.size() == 2 * link.stats.duplicated);
}

TEST_CASE("healing one fault leaves the draws of another as they were") {
  const auto lost_from_step_100 = [](const std::string& first) {
    std::vector<Drop> drops = Link{"faults=[" + first + ", {kind: loss, p: 0.4}]", 400}.stats.drops;
    std::erase_if(drops, [](const Drop& drop) { return drop.sent < 100; });
    return drops;
  };
  const std::vector<Drop> drops = lost_from_step_100("{kind: loss, p: 0.5, until: 100}");
  CHECK(plausible(drops.size(), 300, 0.4));
  CHECK(drops == lost_from_step_100("{kind: loss, p: 0.5, until: 7}"));
}
