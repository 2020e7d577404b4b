#include <doctest/doctest.h>
#include <fmt/core.h>

#include "backends/direct/direct.hpp"
#include "backends/direct/vector_draws.hpp"
#include "studies/trial_runner.hpp"
#include "tests/support/scripted.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// Hides that a controller is built in, so that every step of a recorded run is a full one.
class Disguises final : public ControllerSource {
  struct Disguise final : Controller {
    std::unique_ptr<Controller> inner;
    void start(const Start& start, Action& action) override { inner->start(start, action); }
    void step(const Observation& seen, Action& action) override { inner->step(seen, action); }
  };

  std::unique_ptr<Controller> make(const Boot& boot, Step step) override {
    auto disguise = std::make_unique<Disguise>();
    disguise->inner = ControllerSource::make(boot, step);
    return disguise;
  }
};

void check_same_end(const World& world, const World& expected) {
  CHECK(world.snapshot().step == expected.snapshot().step);
  CHECK(world.verdict().outcome == expected.verdict().outcome);
  CHECK(world.verdict().reason == expected.verdict().reason);
  CHECK(world.snapshot().cells == expected.snapshot().cells);
  CHECK(std::ranges::equal(world.snapshot().states, expected.snapshot().states, {}, canonical_bits,
                           canonical_bits));
  CHECK(world.account().totals().sent == expected.account().totals().sent);
  CHECK(world.account().totals().delivered == expected.account().totals().delivered);
  CHECK(world.account().totals().dropped == expected.account().totals().dropped);
  CHECK(world.account().totals().hits == expected.account().totals().hits);
}

struct FastSteps {
  std::uint64_t recorded = 0;
  std::uint64_t unrecorded = 0;
};

/// Sets full steps in a fresh world beside the fast path, once with a digest and once in a runner
/// that has made other runs. Adds the steps that the fast path took to `taken`.
void check_fast_path(const Scenario& scenario, TrialRunner& runner, FastSteps& taken) {
  const auto fast_steps_in = [](World& world, ControllerSource& controllers) {
    Direct direct{world, controllers};
    while (direct.advance()) {
    }
    return direct.fast_steps();
  };
  World full{scenario};
  Disguises disguises;
  REQUIRE(fast_steps_in(full, disguises) == 0);
  World recorded{scenario};
  ControllerSource built_in;
  taken.recorded += fast_steps_in(recorded, built_in);
  CHECK(recorded.result().digest == full.result().digest);
  runner.faults() = scenario.faults;
  const std::uint64_t before = runner.fast_steps();
  check_same_end(*runner.run(scenario.seed), full);
  taken.unrecorded += runner.fast_steps() - before;
}

const std::atomic<bool> never_stop = false;

} // namespace

TEST_CASE("every way to make draws side by side gives the blocks of single draws") {
  const Draws draws{0xFEDCBA9876543210};
  const auto key = [](std::uint32_t n) {
    return DrawKey{Purpose::loss, ~n, n * 0x9E3779B9U, n, n, 4095 - n};
  };
  for (const DrawAll way : ways_to_draw_all()) {
    std::array<DrawRows, 3> rows{};
    for (std::uint32_t n = 0; n < rows.size() * DrawRows::lanes; ++n) {
      rows.at(n / DrawRows::lanes).set(n % DrawRows::lanes, Draws::counter(key(n)));
    }
    way(draws, rows);
    for (std::uint32_t n = 0; n < rows.size() * DrawRows::lanes; ++n) {
      CHECK(rows.at(n / DrawRows::lanes)[n % DrawRows::lanes] == draws.words(key(n)));
    }
  }
}

TEST_CASE("the faces of one band pick the same move on any cell") {
  for (Exits exits = 0; exits <= all_exits; ++exits) {
    const Moves moves{{}, exits};
    for (std::uint16_t face = 1; face < Walk::faces; ++face) {
      CHECK(Walk::band_of(face) < Walk::bands);
      CHECK((Walk::band_of(face) != Walk::band_of(face - 1) ||
             Walk::pick(moves, face) == Walk::pick(moves, face - 1)));
    }
  }
}

TEST_CASE("the fast path gives the run of full steps, on 20 kinds of swarm, map and radio") {
  const std::string two = "features=[{nodes: [1]}, {nodes: [9], value: 2, noise: 0.001}]";
  for (Settings settings : std::vector<Settings>{
           {"agents.count=1"},
           {"agents.count=14", "world.size=10"},
           {"agents.count=16", "radio.range=1.5"},
           {"agents.count=17", "radio.range=2", "radio.loss=0.3"},
           {"agents.count=40", "agents.controller=gossip", "world.size=12"},
           {"agents.controller=gossip", "radio.link_drop=0.5", two},
           {"agents.params.stop_when_settled=true"},
           {"features.0.noise=0.02", "expect.consensus_by=150"},
           {"goal.kind=none", "expect.consensus_by=90"},
           {"expect.state_within=[0, 1]"},
           {"agents.params.alpha=1e200"},
           {"world.capacity=1"},
           {two, "radio.range=3", "radio.distance_loss=0.9"},
           {R"(world={walls: ["......", ".##.#.", "......"]})", "radio.range=4",
            "radio.line_of_sight=true"},
           // The largest map with a table of hops, and one beyond it.
           {"world.size=64", "agents={count: 3, start: [[63, 63], [62, 63], [4, 0]]}"},
           {"world.size=65", "agents={count: 3, start: [[64, 64], [63, 64], [4, 0]]}"},
           {"world.size=400", "radio.range=190"},
           {"world.size=400", "radio.range=180.5"},
           // 16 bits cannot tell these places apart.
           {"world.size=300", "agents={count: 2, start: [[3, 0], [3, 128]]}"},
           {"world={width: 70000, height: 1}", "radio.range=9",
            "agents={count: 2, start: [[3, 0], [65539, 0]]}"},
       }) {
    INFO(settings.front(), " ", settings.back());
    settings.emplace_back("max_steps=300");
    Scenario scenario = paper(settings);
    TrialRunner runner{scenario, {}, never_stop};
    FastSteps taken;
    std::uint64_t steps = 0;
    for (scenario.seed = 1; scenario.seed <= 6; ++scenario.seed) {
      check_fast_path(scenario, runner, taken);
      steps += run(scenario).steps;
    }
    REQUIRE(steps > 0);
    // Without faults it takes every step, unless the world may deny a move.
    CHECK(taken.recorded == (scenario.capacity ? 0 : steps));
    CHECK(taken.unrecorded == taken.recorded);
  }
}

TEST_CASE("the fast path gives the run of full steps under 150 random mixes of faults") {
  for (const char* controller : {"agents.controller=consensus", "agents.controller=gossip"}) {
    TrialRunner runner{busy({controller, "max_steps=120"}), {}, never_stop};
    FastSteps taken;
    for (std::uint64_t seed = 1; seed <= 150; ++seed) {
      INFO(controller, " ", random_faults(seed));
      check_fast_path(busy({controller, "max_steps=120", "faults=" + random_faults(seed),
                            fmt::format("seed={}", seed)}),
                      runner, taken);
    }
    // Of the 18,000 steps, thousands must be of each sort, or the two were hardly compared.
    for (const std::uint64_t steps : {taken.recorded, taken.unrecorded}) {
      CHECK(steps > 2000);
      CHECK(steps < 16'000);
    }
  }
}

TEST_CASE("the fast path for users' controllers gives the run of full steps, also if they steer "
          "and send") {
  // It changes its broadcast in place, and now and then does what only a full step can enter.
  const Script script = [](const Start& me, const Observation& seen, Action& action) {
    for (const Message& message : seen.inbox) {
      const double heard = message.payload.values.empty() ? 0.5 : message.payload.values[0];
      action.state[0] +=
          std::isfinite(heard) ? (std::fmod(heard, 2) - action.state[0]) / (3 + message.from) : 0;
    }
    action.state[0] = seen.readings.empty() ? action.state[0] : seen.readings[0].value;
    action.broadcast =
        (me.id + seen.number) % 7 == 0 ? std::nullopt : std::optional{Payload{action.state}};
    if (me.id == 2 && seen.number % 100 == me.seed % 50) {
      me.seed % 2 == 0 ? action.send(1, 1) : static_cast<void>(action.move = seen.moves.back());
    }
  };
  std::uint64_t fast_steps = 0;
  for (std::uint64_t seed = 1; seed <= 120; ++seed) {
    const Settings swarms{"agents.count=6", "agents.count=16", "agents.count=20", "radio.loss=0.2"};
    const Scenario scenario = busy({"max_steps=200", fmt::format("seed={}", seed), swarms[seed % 4],
                                    seed % 3 == 0 ? "faults=[]" : "faults=" + random_faults(seed)});
    CAPTURE(seed);
    Scripted controllers{script};
    World full{scenario};
    run_direct(full, controllers);
    World quick{scenario, {}, false};
    Direct direct{quick, controllers};
    while (direct.advance()) {
    }
    check_same_end(quick, full);
    fast_steps += direct.fast_steps();
  }
  // Of the 24,000 steps, thousands must be of each sort.
  CHECK(fast_steps > 4000);
  CHECK(fast_steps < 20'000);
}
