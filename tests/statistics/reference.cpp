#include <cmath>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "studies/sweep/statistics.hpp"
#include "studies/sweep/sweep.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// A case's consensus time, as found outside Covey: the rows of ../shared/reference.csv, which an
/// independent implementation made in that many runs.
struct Row {
  const char* controller;
  int agents;
  int size;
  const char* setting;
  double runs;
  double mean;
  double sd;
};

void check_row(const Row& row) {
  constexpr double agent_steps = 4e7;
  const double runs = std::clamp(std::floor(agent_steps / row.agents / row.mean), 2e3, 1e5);
  const Scenario scenario =
      paper({fmt::format("agents={{count: {}, controller: {}}}", row.agents, row.controller),
             fmt::format("world.size={}", row.size), row.setting});
  const Study study{.variants = {{{}, scenario}}, .runs = static_cast<std::uint64_t>(runs)};
  Tally tally;
  run_sweep(study, {{0, 0, study.runs}}, {.threads = 2},
            [&](const BatchResult& made) { tally.add(study.first_seed, made); });
  REQUIRE(tally.count(Outcome::consensus) == study.runs);
  const double mean = tally.figures().value().mean;
  const double variance = std::pow(tally.figures().value().sd.value(), 2);
  double fourth_moment = 0;
  for (const double time : tally.times()) {
    fourth_moment += std::pow(time - mean, 4) / runs;
  }
  // Standard errors of a difference; that of the spread depends on the weight of the tails.
  const double both = std::sqrt(1 / runs + 1 / row.runs);
  const double mean_errors = (mean - row.mean) / (row.sd * both);
  const double sd_errors =
      (std::sqrt(variance) - row.sd) /
      (std::sqrt((fourth_moment - variance * variance) / (4 * variance)) * both);
  fmt::print("{}, N={}, {}x{}, {}: {:.2f} +- {:.2f} over {} runs, off by {:.1f} and {:.1f} "
             "standard errors\n",
             row.controller, row.agents, row.size, row.size, row.setting, mean, std::sqrt(variance),
             runs, mean_errors, sd_errors);
  CHECK(std::abs(mean_errors) < 3.5);
  CHECK(std::abs(sd_errors) < 3.5);
}

constexpr const char* plain = "radio.range=0";

} // namespace

TEST_CASE("consensus times match an independent implementation") {
  for (const Row& row : std::vector<Row>{
           {"consensus", 5, 5, plain, 1e6, 101.03, 53.92},
           {"consensus", 2, 5, plain, 1e6, 47.74, 43.12},
           {"consensus", 12, 5, plain, 5e5, 141.52, 34.24},
           {"consensus", 14, 5, plain, 5e5, 143.56, 29.72},
           {"consensus", 2, 3, plain, 1e6, 5.27, 3.75},
           {"consensus", 2, 3, "agents.params.gain=0.076923", 5e5, 128.45, 22.16},
           {"consensus", 5, 10, plain, 2e5, 929.80, 398.53},
           {"consensus", 14, 10, plain, 5e4, 1110.12, 175.29},
           {"consensus", 5, 20, plain, 2e4, 6621.84, 2365.58},
           {"consensus", 5, 5, "features.0.noise=0.02", 5e5, 314.99, 224.94},
           {"consensus", 5, 5, "radio.link_drop=0.5", 1e6, 90.93, 53.43},
           {"consensus", 5, 5, "radio.link_drop=1", 1e6, 64.09, 37.95},
           {"consensus", 5, 5, "agents.params.stop_when_settled=true", 1e6, 64.62, 37.92},
       }) {
    check_row(row);
  }
}

TEST_CASE("gossip times match an independent implementation") {
  for (const Row& row : std::vector<Row>{
           {"gossip", 5, 10, plain, 5e5, 167.46, 80.43},
           {"gossip", 5, 10, "radio.link_drop=0.5", 5e5, 206.23, 97.06},
           {"gossip", 5, 10, "radio.link_drop=1", 2e5, 551.48, 304.81},
           {"gossip", 14, 10, plain, 5e5, 97.50, 31.03},
       }) {
    check_row(row);
  }
}

TEST_CASE("without links the time is that of the closed form") {
  // The slowest of five hitting times, from the walk's transition matrix (../shared/model.md).
  constexpr double exact = std::numeric_limits<double>::infinity();
  check_row({"consensus", 5, 5, "radio.link_drop=1", exact, 64.1337, 37.9520});
  check_row({"consensus", 5, 10, "radio.link_drop=1", exact, 548.7450, 305.8807});
}
