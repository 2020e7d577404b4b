#include <algorithm>
#include <filesystem>

#include <doctest/doctest.h>
#include <fmt/core.h>
#include <rapidcheck.h>

#include "config/scenario_reader.hpp"
#include "config/scenario_writer.hpp"
#include "network/fault_codec.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// Checks a property on 100 cases. RC_PARAMS in the environment overrides the fixed seed.
template <class Property>
bool holds(Property property) {
  setenv("RC_PARAMS", "seed=1", 0);
  return rc::check(property);
}

int any_up_to(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }

Scenario with_any_faults(std::uint64_t seed) {
  return busy({fmt::format("seed={}", seed), "faults=" + random_faults(seed)});
}

} // namespace

TEST_CASE("an agent hears exactly those within range") {
  CHECK(holds([](std::uint64_t seed) {
    const double range = any_up_to(0, 60) / 10.0;
    const Snapshot snapshot = record(paper({fmt::format("seed={}", seed), "max_steps=1",
                                            "features=[{nodes: [1]}]", "goal.kind=none",
                                            fmt::format("world={{width: {}, height: {}}}",
                                                        any_up_to(1, 20), any_up_to(1, 20)),
                                            fmt::format("agents.count={}", any_up_to(1, 40)),
                                            fmt::format("radio.range={}", range)}))
                                  .snapshots.front();
    for (std::size_t i = 0; i < snapshot.size(); ++i) {
      std::vector<AgentId> near;
      for (std::size_t j = 0; j < snapshot.size(); ++j) {
        if (i != j && std::hypot(snapshot.cells[i].x - snapshot.cells[j].x,
                                 snapshot.cells[i].y - snapshot.cells[j].y) <= range) {
          near.push_back(static_cast<AgentId>(j + 1));
        }
      }
      RC_ASSERT(std::vector(snapshot.heard[i].begin(), snapshot.heard[i].end()) == near);
    }
  }));
}

TEST_CASE("sight is mutual on any map") {
  CHECK(holds([] {
    const Grid grid{7, 7,
                    *rc::gen::container<std::vector<bool>>(
                        49, rc::gen::weightedElement<bool>({{4, true}, {1, false}}))};
    for (std::uint32_t i = 0; i < 49 * 49; ++i) {
      const Cell a = grid.cell_at(i / 49);
      const Cell b = grid.cell_at(i % 49);
      RC_ASSERT(!grid.is_open(a) || !grid.is_open(b) || grid.in_sight(a, b) == grid.in_sight(b, a));
    }
  }));
}

TEST_CASE("every message is accounted for under any faults") {
  CHECK(holds([](std::uint64_t seed) {
    const Recording run = record(with_any_faults(seed));
    std::uint64_t heard = 0;
    std::uint64_t drops = 0;
    for (const Snapshot& snapshot : run.snapshots) {
      heard += snapshot.heard.total();
      drops += snapshot.drops.size();
    }
    RC_ASSERT(balances(run.result));
    RC_ASSERT(heard == run.result.stats.delivered);
    RC_ASSERT(drops == run.result.stats.total_dropped());
  }));
}

TEST_CASE("radio faults leave every walk as it was") {
  CHECK(holds([](std::uint64_t seed) {
    Scenario scenario = with_any_faults(seed);
    std::erase_if(scenario.faults, [](const Fault& fault) { return !fault.kind->hits_links(); });
    const Recording faulty = record(scenario);
    scenario.faults.clear();
    const Recording clean = record(scenario);
    for (const Snapshot& snapshot : faulty.snapshots) {
      RC_ASSERT(clean.snapshots.at(snapshot.step).cells == snapshot.cells);
    }
  }));
}

TEST_CASE("a scenario survives being written and read and its faults the wire") {
  CHECK(holds([](std::uint64_t seed) {
    const Scenario scenario = with_any_faults(seed);
    const Scenario again =
        read_scenario(parse_yaml(to_yaml(scenario), "a"), "a", scenario.grid).scenario;
    RC_ASSERT(again.faults == scenario.faults);
    RC_ASSERT(run(again).digest == run(scenario).digest);
    const FaultPlan plan{scenario.faults};
    pb::FaultPlan encoded;
    encode(plan, encoded);
    RC_ASSERT(decode(encoded).all() == plan.all());
  }));
}

TEST_CASE("the fuzzer's seeds and findings break no reader") {
  for (const auto& target : fuzz_targets()) {
    int inputs = 0;
    for (const auto& file : std::filesystem::directory_iterator{source("tests/fuzz/inputs/") +
                                                                std::string{target.first}}) {
      CAPTURE(file.path().string());
      CHECK_NOTHROW(target.second(contents(file.path())));
      ++inputs;
    }
    CHECK(inputs > 0);
  }
}
