#include <doctest/doctest.h>

#include "config/scenario_reader.hpp"
#include "studies/sweep/study.hpp"
#include "tests/support/files.hpp"
#include "tests/support/released.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

TEST_CASE("the ready scenarios and 200 mixes of faults keep the digests and stamps of the first "
          "release") {
  const std::vector<ReleasedRun> runs = released_runs();
  REQUIRE(runs.size() == 212);
  for (const ReleasedRun& released : runs) {
    INFO(released.line);
    CHECK(fingerprint(released.scenario) == released.stamp);
    if (!released.scenario.physics) { // That takes the program, which loads the plugin.
      CHECK(run(released.scenario).digest == released.digest);
    }
  }
}
