#include <cmath>

#include <doctest/doctest.h>

#include "model/link/signal.hpp"
#include "model/portable_math.hpp"
#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

Scenario two_at(double metres, const std::string& radio, const Settings& more = {}) {
  Settings settings{
      "world={size: 1, cell_size: 1000}", "radio=" + radio,
      fmt::format(
          "agents=[{{mobility: {{waypoints: [[0, 0]]}}}}, {{mobility: {{waypoints: [[{}, 0]]}}}}]",
          metres)};
  settings.insert(settings.end(), more.begin(), more.end());
  return bare(settings);
}

struct Heard {
  Result result;
  std::map<AgentId, std::vector<double>> rssi; ///< By receiver.
};

Heard listen(const Scenario& scenario) {
  Heard heard;
  heard.result = run(scenario, [&](const Start& start, const Observation& seen, Action& action) {
    action.broadcast = Payload{.data = "x"};
    for (const Message& message : seen.inbox) {
      heard.rssi[start.id].push_back(message.rssi.value());
    }
  });
  return heard;
}

/// A radio whose mean power at 10 m is that far above its sensitivity.
std::string with_margin(double db, const std::string& more) {
  return fmt::format(
      "{{power_dbm: 0, sensitivity_dbm: {}, path_loss: {{exponent: 2, reference_db: 40, {}}}}}",
      -60 - db, more);
}

} // namespace

TEST_CASE("the portable logarithm and power agree with the library's") {
  for (int tenths = -300; tenths <= 300; tenths += 7) {
    const double x = tenths / 10.0;
    CHECK(portable_exp10(x) / std::pow(10, x) == doctest::Approx(1).epsilon(1e-13));
    CHECK(portable_log10(std::pow(10, x)) == doctest::Approx(x).epsilon(1e-14));
  }
}

TEST_CASE("received power is what ns-3's own tests expect") {
  const std::string radio =
      fmt::format("{{power_dbm: {}, path_loss: {{exponent: 3, reference_db: 40.045997}}}}",
                  10 * std::log10(50.35702));
  for (const auto& [metres, watts] :
       {std::pair{10, 4.98265e-9}, {20, 6.22831e-10}, {40, 7.78539e-11}}) {
    const double dbm = listen(two_at(metres, radio)).rssi[1].at(0);
    CHECK(std::pow(10, dbm / 10 - 3) / watts == doctest::Approx(1).epsilon(1e-6));
  }
}

TEST_CASE("less than a metre counts as one, and a weak message is dropped as `signal`") {
  CHECK(listen(two_at(0.2, "{path_loss: {exponent: 3}}")).rssi[1].at(0) == 16 - 46.6777);
  CHECK(listen(two_at(64, "{path_loss: {exponent: 3}}")).result.stats.delivered == 18);
  CHECK(listen(two_at(65, "{path_loss: {exponent: 3}}")).result.stats.sent == 0);
  const Result far = listen(two_at(65, "{range: 99m, path_loss: {exponent: 3}}")).result;
  CHECK(far.stats.dropped[static_cast<std::size_t>(Cause::signal)] == 18);
  CHECK(balances(far));
}

TEST_CASE("the default range leaves room for shadowing and fading") {
  const auto range = [](const std::string& more) {
    return two_at(1, with_margin(0, more)).range_in_metres();
  };
  CHECK(range("wall_db: 9") == doctest::Approx(10));
  CHECK(range("shadowing_db: 10") == doctest::Approx(316.228));
  CHECK(range("shadowing_db: 10, nakagami: 2") == doctest::Approx(1000));
}

TEST_CASE("each wall costs the same, however thick it is") {
  const auto loss = [](const std::string& walls, const std::string& starts) {
    const auto power = [&](int db) {
      return listen(bare({"world={walls: " + walls + "}",
                          "agents={count: 2, mobility: still, start: " + starts + "}",
                          fmt::format("radio.path_loss={{exponent: 2, wall_db: {}}}", db)}))
          .rssi[2]
          .at(0);
    };
    return std::round(power(0) - power(5));
  };
  CHECK(loss("['.#.###.']", "[[0, 0], [2, 0]]") == 5);
  CHECK(loss("['.#.###.']", "[[6, 0], [0, 0]]") == 10);
  CHECK(loss("['.#', '..']", "[[0, 0], [1, 1]]") == 0);
  CHECK(loss("['.#', '#.']", "[[0, 0], [1, 1]]") == 5);
}

TEST_CASE("walls between centres are met exactly where the grid has no line of sight") {
  std::vector<bool> open;
  for (std::uint32_t i = 0; i < 81; ++i) {
    open.push_back(!Draws{1}.chance({.step = i}, 0.2));
  }
  const Grid grid{9, 9, open};
  const Scale scale{0.3, {-7, 2}, true};
  int wrong = 0;
  for (std::uint32_t pair = 0; pair < 81 * 81; ++pair) {
    const Cell a = grid.cell_at(pair / 81);
    const Cell b = grid.cell_at(pair % 81);
    const bool is_clear = walls_between(grid, scale, scale.centre_of(a), scale.centre_of(b)) == 0;
    wrong += grid.is_open(a) && grid.is_open(b) && is_clear != grid.in_sight(a, b) ? 1 : 0;
  }
  CHECK(wrong == 0);
}

TEST_CASE("shadowing belongs to the two places, and delivery under it follows the normal curve") {
  Heard pair = listen(two_at(10, with_margin(50, "shadowing_db: 7")));
  CHECK(pair.rssi[1] == std::vector(9, pair.rssi[2].at(0)));
  for (const double margin : {-7.0, 0.0, 3.0, 10.0}) {
    // Two agents go side by side, to new places at each step.
    Heard heard = listen(bare({"max_steps=4001", "world={size: 1, cell_size: 9km}",
                               "radio=" + with_margin(margin, "shadowing_db: 7"),
                               "agents=[{mobility: {waypoints: [[0, 0], [9km, 0]], speed: 2}}, "
                               "{mobility: {waypoints: [[0, 10], [9km, 10]], speed: 2}}]"}));
    CHECK(heard.rssi[1] == heard.rssi[2]);
    CHECK(plausible(heard.rssi[1].size(), 4000, std::erfc(-margin / 7 / std::sqrt(2)) / 2));
  }
}

TEST_CASE("delivery under Nakagami fading follows the closed forms") {
  for (const double margin : {-3.0, 0.0, 5.0, 10.0}) {
    const double x = std::pow(10, -margin / 10);
    for (const auto& [shape, chance] : {std::pair{0.5, std::erfc(std::sqrt(x / 2))},
                                        {1, std::exp(-x)},
                                        {3, std::exp(-3 * x) * (1 + 3 * x + 4.5 * x * x)}}) {
      const MessageStats stats =
          listen(two_at(10, with_margin(margin, fmt::format("nakagami: {}", shape)),
                        {"max_steps=5001"}))
              .result.stats;
      CHECK(plausible(stats.delivered, 10'000, chance));
    }
  }
}

TEST_CASE("a message has no strength without path loss, and still unpacks into three") {
  int messages = 0;
  run(bare(), [&](const Start&, const Observation& seen, Action& action) {
    action.broadcast = Payload{.data = "x"};
    for (const Message& message : seen.inbox) {
      const auto& [from, sent, payload] = message;
      auto [copy, same_step, same_payload] = message;
      messages +=
          !message.rssi && from == copy && sent == same_step && &payload == &same_payload ? 1 : 0;
    }
  });
  CHECK(messages == 54);
}
