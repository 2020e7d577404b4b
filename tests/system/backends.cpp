#include <csignal>
#include <filesystem>
#include <set>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "backends/backend.hpp"
#include "tests/support/files.hpp"
#include "tests/support/process.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// All that must not depend on the backend.
std::string fingerprint(const Result& result) {
  std::string text = fmt::format(
      "{} {} {} {} sent {} twice {} delivered {} waiting {} refused {} dropped", result.digest,
      name_of(result.verdict.outcome), result.verdict.reason, result.steps, result.stats.sent,
      result.stats.duplicated, result.stats.delivered, result.in_flight, result.refused_frames);
  for (const std::uint64_t count : result.stats.dropped) {
    text += fmt::format(" {}", count);
  }
  for (std::size_t fault = 0; fault < result.faults.size(); ++fault) {
    text += fmt::format(" hits {}", result.stats.hits_of(fault));
  }
  return text;
}

using Placement = std::pair<Backend, std::optional<std::uint32_t>>;

/// Runs on the direct backend, and checks that the others agree.
Result run_everywhere(const Scenario& scenario,
                      const std::vector<Placement>& placements = {{Backend::actors, {}},
                                                                  {Backend::processes, {}}}) {
  Result direct = run(scenario);
  CHECK(balances(direct));
  for (const auto& [backend, workers] : placements) {
    const BackendOptions options{
        .backend = backend, .workers = workers, .program = {COVEY_PROGRAM}};
    CHECK(fingerprint(run_scenario(scenario, options).result) == fingerprint(direct));
  }
  return direct;
}

void check_random_mixes(std::uint64_t first, std::uint64_t last) {
  for (std::uint64_t seed = first; seed <= last; ++seed) {
    const Settings settings{fmt::format("seed={}", seed), "faults=" + random_faults(seed),
                            seed % 2 == 0 ? "agents.controller=consensus"
                                          : "agents.controller=gossip"};
    INFO(settings[0], " ", settings[1]);
    run_everywhere(busy(settings), {{Backend::actors, 1 + seed % 3}, {Backend::processes, {}}});
  }
}

} // namespace

TEST_CASE(
    "20 seeds with link drops and loss and range and noise each give one run on every backend") {
  std::set<std::string> digests;
  for (int seed = 1; seed <= 20; ++seed) {
    CAPTURE(seed);
    const Result result = run_everywhere(
        paper({fmt::format("seed={}", seed), "radio={link_drop: 0.2, loss: 0.1, range: 1.5}",
               "features.0.noise=0.005"}),
        {{Backend::actors, {}},
         {Backend::actors, 3},
         {Backend::processes, {}},
         {Backend::processes, 2}});
    CHECK(result.verdict.outcome == Outcome::consensus);
    digests.insert(result.digest);
  }
  CHECK(digests.size() == 20);
}

TEST_CASE("every kind of fault gives one run on every backend") {
  for (const std::string& fault : sample_faults()) {
    CAPTURE(fault);
    CHECK(run_everywhere(busy({"faults=[{" + fault + ", p: 0.5, from: 5, until: 40}]"}))
              .stats.hits_of(0) > 0);
  }
}

TEST_CASE("every kind of network gives one run on every backend") {
  const Result result = run_everywhere(site(
      {"faults=[{kind: link_down, agents: [2, 4, 8], from: 10, until: 30}, "
       "{kind: access_point_down, access_point: 1, from: 50, until: 70}, "
       "{kind: crash, agents: [3, 7, 12], from: 20, until: 40}, {kind: pause, agents: [5], from: "
       "5, until: 15}, "
       "{kind: delay, steps: 2, jitter: 2, p: 0.3, network: wlan}, {kind: duplicate, p: 0.2}]"}));
  for (const Cause cause : {Cause::signal, Cause::roaming, Cause::loss, Cause::congestion}) {
    CAPTURE(name_of(cause));
    CHECK(result.stats.dropped[static_cast<std::size_t>(cause)] > 0);
  }
}

TEST_CASE("distance and walls and capacity and mixed groups give one run on every backend") {
  const Result result = run_everywhere(busy(
      {"world={walls: ['......', '.##.#.', '......'], capacity: 1}",
       "agents=[{count: 3, controller: gossip}, {count: 4, params: {stop_when_settled: true}}]",
       "radio={range: 4, distance_loss: 0.9, line_of_sight: true}"}));
  CHECK(result.stats.dropped[static_cast<std::size_t>(Cause::distance)] > 0);
  CHECK(result.denied_moves.full > 0);
}

TEST_CASE("random mixes of faults 1 to 100 give one balanced run on every backend") {
  check_random_mixes(1, 100);
}
TEST_CASE("random mixes of faults 101 to 200 give one balanced run on every backend") {
  check_random_mixes(101, 200);
}

TEST_CASE("a swarm that is all down and comes back gives one run on every backend") {
  CHECK(run_everywhere(busy({"faults=[{kind: crash, until: 3}, {kind: crash, from: 4, until: 9}, "
                             "{kind: crash, from: 50}]"}))
            .steps == 60);
}

TEST_CASE("thousands of agents in a few workers give the direct run") {
  const Result result = run_everywhere(
      paper({"world.size=90", "agents.count=3000", "radio={range: 1, loss: 0.1}", "max_steps=20"}),
      {{Backend::actors, {}}, {Backend::processes, 4}});
  CHECK(result.stats.delivered > 50'000);
}

TEST_CASE("250 agents run as 250 processes") {
  const Settings settings{"world.size=40", "agents.count=250", "max_steps=40", "goal.kind=none"};
  Process swarm{
      covey_with({"run", "paper", "--backend", "processes", "--json", "--set", settings[0], "--set",
                  settings[1], "--set", settings[2], "--set", settings[3]})};
  eventually([&] { return swarm.children().size() == 250; });
  const ProcessResult ended = swarm.finish();
  CHECK(ended.status == 0);
  CHECK(ended["digest"] == run(paper(settings)).digest);
}

TEST_CASE("a world and its agents start by hand, before or after it") {
  const std::string address = "tcp://" + own_host() + ":7000";
  Process early{covey_with({"agent", "--world", address, "--count", "2", "--first", "3"})};
  eventually([&] { return std::filesystem::exists(fmt::format("/proc/{}/fd/8", early.id())); });
  Process world{covey_with({"world", "paper", "--listen", address, "--seed", "4", "--json"})};
  world.await_line("waiting for agents");
  Process pair{covey_with({"agent", "--world", address, "--count", "2", "--first", "1"})};
  Process single{
      covey_with({"agent", "--world", address, "--first", "5", "--listen", own_host(2) + ":*"})};
  const ProcessResult ended = world.finish();
  CHECK(ended.status == 0);
  CHECK(ended["digest"] == run(paper({"seed=4"})).digest);
  for (Process* agent : {&early, &pair, &single}) {
    CHECK(agent->finish().status == 0);
  }
}

TEST_CASE("every ready scenario ends as it says and fires all its faults") {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator{source("scenarios")}) {
    if (const std::filesystem::path& file = entry.path();
        file.extension() == ".yaml" &&
        (COVEY_PHYSICS || !file.stem().string().starts_with("quadrotors"))) {
      const ProcessResult ended = run_to_end(covey_with({"run", file, "--json"}));
      INFO(file.string(), ended.err);
      CHECK(ended["outcome"] == (file.stem() == "corruption" ? "violation" : "consensus"));
      CHECK(ended["warnings"] == "[]");
      ++count;
    }
  }
  CHECK(count >= 10);
}
