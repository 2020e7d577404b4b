#include <doctest/doctest.h>

#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

constexpr Step steps = 401;

/// What an agent sends at each step.
struct Talk {
  std::size_t bytes = 100;
  int messages = 0;
  std::optional<AgentId> to;
};

struct Traffic {
  Result result;
  std::map<std::pair<AgentId, AgentId>, double> bytes; ///< A step, by sender and receiver.

  double between(AgentId from, AgentId to) { return bytes[{from, to}]; }
  std::uint64_t congested() const {
    return result.stats.dropped[static_cast<std::size_t>(Cause::congestion)];
  }
};

/// On a channel of 1,000 bytes a step. It checks at each step that no agent has got more.
Traffic traffic(const std::vector<Talk>& talks, Settings settings = {}) {
  settings.insert(settings.begin(), {fmt::format("agents.count={}", talks.size()),
                                     "agents.mobility=still", fmt::format("max_steps={}", steps),
                                     "clock={virtual: 100ms}", "radio.channel.rate=80kbit"});
  Traffic traffic;
  std::map<AgentId, std::size_t> totals;
  bool is_within_rate = true;
  traffic.result =
      run(bare(settings), [&](const Start& start, const Observation& seen, Action& action) {
        const Talk& talk = talks[start.id - 1];
        for (int i = 0; i < talk.messages; ++i) {
          action.outbox.push_back({talk.to, {.data = std::string(talk.bytes, 'x')}});
        }
        for (const Message& message : seen.inbox) {
          traffic.bytes[{message.from, start.id}] +=
              static_cast<double>(message.payload.bytes()) / (steps - 1);
          totals[start.id] += message.from == start.id ? 0 : message.payload.bytes();
        }
        is_within_rate = is_within_rate && totals[start.id] <= std::size_t{1000} * seen.number;
      });
  CHECK(is_within_rate);
  CHECK(balances(traffic.result));
  return traffic;
}

auto about(double bytes) { return doctest::Approx(bytes).epsilon(0.03); }

const Talk silent;
const Talk greedy{100, 20};

} // namespace

TEST_CASE("a lone sender has the whole channel, and its broadcast uses it once") {
  Traffic lone = traffic({{250, 4}, silent, silent, silent});
  CHECK(lone.between(1, 4) == doctest::Approx(1000));
  CHECK(lone.result.in_flight + lone.congested() == 0);
  CHECK(traffic({{2500, 1}, silent}).between(1, 2) == about(1000));
}

TEST_CASE("n senders in range of each other get 1/n each, whatever they offer") {
  for (const std::uint32_t senders : {2U, 5U, 40U}) {
    std::vector<Talk> talks{silent};
    while (talks.size() <= senders) {
      talks.push_back(talks.size() % 2 == 0 ? Talk{70, 8} : Talk{230, 5});
    }
    Traffic shared = traffic(talks);
    CHECK(shared.congested() > 0);
    for (AgentId from = 2; from <= senders + 1; ++from) {
      CHECK(shared.between(from, 1) == about(1000.0 / senders));
      CHECK(shared.between(from, from == 2 ? 3 : 2) == shared.between(from, 1));
    }
  }
}

TEST_CASE("senders take turns even where the queue has no room for one message of each") {
  std::vector<Talk> talks(21, {500, 1});
  talks[0] = silent;
  Traffic shared = traffic(talks, {"radio.channel.queue=0"});
  for (AgentId from = 2; from <= 21; ++from) {
    CHECK(shared.between(from, 1) == doctest::Approx(50).epsilon(0.1));
  }
}

TEST_CASE("a modest sender loses nothing beside a greedy one") {
  Traffic shared = traffic({silent, {100, 1}, greedy});
  CHECK(shared.between(2, 1) == about(100));
  CHECK(shared.between(3, 1) == about(900));
}

TEST_CASE("messages for others, and lost ones, take the air too") {
  CHECK(traffic({{100, 20, 2}, silent, {100, 20, 4}, silent}).between(1, 2) == about(500));
  CHECK(traffic({greedy, silent, greedy}, {"faults=[{kind: loss, p: 1, agents: [3]}]"})
            .between(1, 2) == about(500));
  CHECK(traffic({greedy, silent, {100, 20, 3}}).between(1, 2) == about(1000));
}

TEST_CASE("two groups out of range do not slow each other, but one between them hears both") {
  const Settings line{"world={width: 9, height: 1}", "radio.range=2",
                      "agents.start=[[0, 0], [1, 0], [4, 0], [5, 0], [2, 0]]"};
  Traffic apart = traffic({greedy, silent, greedy, silent, silent}, line);
  CHECK(apart.between(1, 2) == about(1000));
  CHECK(apart.between(3, 4) == about(1000));
  CHECK(apart.between(1, 5) == about(500));
  CHECK(apart.between(3, 5) == about(500));
  // In range, but below the sensitivity.
  CHECK(traffic({greedy, silent, greedy},
                {"world={width: 9, height: 1, cell_size: 20}", "radio.range=9",
                 "radio.path_loss.exponent=3", "agents.start=[[0, 0], [1, 0], [8, 0]]"})
            .between(1, 2) == about(1000));
}

TEST_CASE("the queue is bounded, and what waits in it is accounted for through any fault") {
  const Traffic full = traffic({greedy, silent}, {"radio.channel.queue=2kB"});
  CHECK(full.result.in_flight == 21);
  CHECK(full.congested() == 4000 - 21);
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const Result result =
        run(busy({"clock={virtual: 1s}", "radio.channel={rate: 100bit, queue: 30}",
                  "faults=" + random_faults(seed)}));
    CHECK(balances(result));
  }
  traffic({greedy, silent, greedy},
          {"faults=[{kind: duplicate, p: 1}, {kind: delay, steps: 3, jitter: 3}]"});
}

TEST_CASE("the load on the air is the share of a step that an agent hears in use") {
  const Recording recording =
      record(huddle(5, 4, {"clock={virtual: 1s}", "radio.channel.rate=1280bit"}));
  CHECK(recording.snapshots.at(2).air_loads == std::vector(5, 0.25F));
}
