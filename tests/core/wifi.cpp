#include <cmath>

#include <doctest/doctest.h>

#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

constexpr Step seconds = 10;
constexpr double udp_bits = 1472 * 8;

/// All but agent 1 send that many IP packets of 1,500 bytes to it, or to all, in each step of 100
/// ms.
struct Load {
  std::string wifi;
  int senders = 1;
  int frames = 0;
  bool broadcasts = false;
  Settings settings;
};

struct Delivery {
  Result result;
  std::map<AgentId, double> arrived; ///< At agent 1 after the first second, by sender.

  double total() const {
    return std::accumulate(arrived.begin(), arrived.end(), 0.0,
                           [](double sum, const auto& entry) { return sum + entry.second; });
  }
  double megabits() const { return total() * udp_bits / seconds / 1e6; }
  std::uint64_t dropped(Cause cause) const {
    return result.stats.dropped[static_cast<std::size_t>(cause)];
  }
};

Delivery offer(Load load) {
  load.settings.insert(load.settings.begin(),
                       {fmt::format("networks.wlan={{kind: wifi, {}}}", load.wifi),
                        "clock={virtual: 100ms}", fmt::format("max_steps={}", 10 * seconds + 10),
                        fmt::format("agents.count={}", load.senders + 1)});
  Delivery outcome;
  outcome.result =
      run(bare(load.settings), [&](const Start& start, const Observation& seen, Action& action) {
        for (int i = 0; start.id > 1 && i < load.frames; ++i) {
          action.outbox.push_back({load.broadcasts ? std::nullopt : std::optional<AgentId>{1},
                                   {.data = std::string(1500, 'x')}});
        }
        for (const Message& message : seen.inbox) {
          outcome.arrived[message.from] += start.id == 1 && seen.number >= 10 ? 1 : 0;
        }
      });
  REQUIRE(outcome.result.verdict.reason.empty());
  CHECK(balances(outcome.result));
  return outcome;
}

/// Bianchi's saturation throughput for 802.11a at 54 Mbit/s, with 7 tries.
double bianchi(int senders) {
  double tau = 0.1;
  for (int round = 0; round < 2000; ++round) {
    const double collides = 1 - std::pow(1 - tau, senders - 1);
    double tries = 0;
    double slots = 0;
    for (int stage = 0; stage < 7; ++stage) {
      tries += std::pow(collides, stage);
      slots += std::pow(collides, stage) * ((16 << stage) + 1) / 2.0;
    }
    tau = 0.9 * tau + 0.1 * tries / slots;
  }
  constexpr double busy_us = 248 + 16 + 28 + 34;
  const double idle = std::pow(1 - tau, senders);
  return senders * tau * std::pow(1 - tau, senders - 1) * udp_bits /
         (idle * 9 + (1 - idle) * busy_us);
}

Settings standing_at(const std::vector<double>& metres) {
  std::string groups;
  for (const double x : metres) {
    groups += fmt::format("{{count: 1, mobility: {{waypoints: [[{}, 0]]}}}}, ", x);
  }
  return {"agents=[" + groups + "]"};
}

auto within(double share, double value) { return doctest::Approx(value).epsilon(share).scale(0); }

} // namespace

TEST_CASE("one sender at 54 Mbit/s delivers 29.9 Mbit/s, and a broadcast 5.4") {
  CHECK(offer({"standard: a, rate: 54Mbit", 1, 300}).megabits() == within(0.005, 29.9));
  CHECK(offer({"standard: a, rate: 54Mbit", 1, 60, true}).megabits() == within(0.01, 5.4));
}

TEST_CASE("if each try fails with chance q, unicast loses q to the seventh and broadcast q") {
  for (const std::string standard : {"a", "n"}) {
    CAPTURE(standard);
    const Delivery unicast = offer({"loss: 0.6, standard: " + standard, 1, 20});
    CHECK(plausible(unicast.dropped(Cause::loss), unicast.result.stats.sent, std::pow(0.6, 7)));
    const Delivery broadcast = offer({"loss: 0.6, standard: " + standard, 1, 20, true});
    CHECK(plausible(broadcast.dropped(Cause::loss), broadcast.result.stats.sent, 0.6));
  }
}

TEST_CASE("a loss fault acts on what the tries have left") {
  const Delivery outcome = offer({"standard: a", 1, 20, false, {"faults=[{kind: loss, p: 0.6}]"}});
  CHECK(plausible(outcome.dropped(Cause::loss), outcome.result.stats.sent, 0.6));
}

TEST_CASE("busy senders get the rate of Bianchi's model") {
  for (const int senders : {2, 5, 10, 20}) {
    CAPTURE(senders);
    CHECK(offer({"standard: a, rate: 54Mbit", senders, 400 / senders}).megabits() ==
          within(0.03, bianchi(senders)));
  }
}

TEST_CASE("a slow station holds a fast one to its own pace") {
  const std::string wifi = "standard: a, sensitivity_dbm: -92";
  const Delivery outcome = offer({wifi, 2, 200, false, standing_at({0, 40, 90})});
  const Delivery fast = offer({wifi, 1, 300, false, standing_at({0, 40})});
  CHECK(outcome.arrived.at(2) < fast.total() / 2.5);
  CHECK(outcome.arrived.at(3) > outcome.arrived.at(2) / 2);
}

TEST_CASE("senders that cannot hear each other collide") {
  const Delivery hidden = offer({"standard: a", 2, 20, true, standing_at({0, -40, 40})});
  const Delivery heard = offer({"standard: a", 2, 20, true, standing_at({0, 39, 40})});
  CHECK(hidden.total() < 0.6 * heard.total());
  CHECK(hidden.dropped(Cause::collision) > 500);
}

TEST_CASE("through an access point a frame crosses the air twice") {
  const Delivery outcome = offer({"standard: a, rate: 54Mbit, access_points: [[0, 0]]", 1, 300});
  CHECK(outcome.megabits() == within(0.03, bianchi(2) / 2));
}

TEST_CASE("the air is in use for as long as frames and their answers take") {
  const Delivery outcome =
      offer({"standard: a, rate: 54Mbit", 1, 100, false, {"metrics.air.var=air_load"}});
  CHECK(outcome.result.metrics.at("air") == within(0.02, 100 * (248 + 16 + 28) / 1e5));
}
