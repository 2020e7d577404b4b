#include "tests/support/scenarios.hpp"

#include <cmath>
#include <random>

#include <fmt/format.h>

#include "backends/direct/direct.hpp"
#include "config/scenario_reader.hpp"
#include "tests/support/files.hpp"
#include "util/errors.hpp"

namespace covey::test {
namespace {

Scenario paper_with(Settings first, const Settings& then) {
  first.insert(first.end(), then.begin(), then.end());
  return paper(first);
}

class Recorder final : public RunObserver {
public:
  void on_snapshot(const Snapshot& snapshot) override { snapshots.push_back(snapshot); }
  std::vector<Snapshot> snapshots;
};

/// A kind without a sample of its own gets the examples of its required keys.
std::vector<std::string> with_later_kinds(std::vector<std::string> samples) {
  for (const FaultKind* kind : fault_kinds()) {
    if (kind->needs_virtual_time() || kind->stage() == FaultStage::position ||
        kind->stage() == FaultStage::network) { // `busy` has none of those.
      continue;
    }
    std::string sample = fmt::format("kind: {}", kind->name());
    if (std::ranges::any_of(samples, [&](const std::string& known) {
          return (known + ",").starts_with(sample + ",");
        })) {
      continue;
    }
    for (const FaultKey& key : kind->keys()) {
      sample += key.example.empty() ? "" : fmt::format(", {}: {}", key.name, key.example);
    }
    samples.push_back(sample + (kind->info().needs_region ? ", region: [[0, 0], [1, 3]]" : ""));
  }
  return samples;
}

} // namespace

Scenario paper(const Settings& settings) {
  return load_scenario(source("scenarios/paper.yaml"), settings).scenario;
}

Scenario huddle(int count, int steps, const Settings& settings) {
  return paper_with({"world.size=1", "features=[{nodes: [1]}]", "goal.kind=none",
                     fmt::format("agents.count={}", count), fmt::format("max_steps={}", steps)},
                    settings);
}

Scenario busy(const Settings& settings) {
  return paper_with({"world.size=4", "agents.count=6", "radio.range=1.5", "features.0.noise=0.05",
                     "goal.kind=none", "max_steps=60"},
                    settings);
}

Result run(const Scenario& scenario, std::vector<RunObserver*> observers) {
  World world{scenario, std::move(observers)};
  ControllerSource registered;
  run_direct(world, registered);
  return world.result();
}

Recording record(const Scenario& scenario) {
  Recorder recorder;
  Result result = run(scenario, {&recorder});
  return {std::move(result), std::move(recorder.snapshots)};
}

bool balances(const Result& result) {
  const MessageStats& stats = result.stats;
  return stats.sent + stats.duplicated ==
         stats.delivered + stats.total_dropped() + result.in_flight;
}

const std::vector<std::string>& sample_faults() {
  static const std::vector<std::string> faults = with_later_kinds({
      "kind: crash",
      "kind: pause",
      "kind: false_positive, value: 0.3",
      "kind: sensor_miss",
      "kind: sensor_stuck, value: 0.4",
      "kind: liar, value: 0.2",
      "kind: link_drop",
      "kind: partition, groups: [[1, 2], [3, 4]]",
      "kind: jam, region: [[0, 0], [1, 3]]",
      "kind: loss",
      "kind: burst_loss, length: 3",
      "kind: duplicate",
      "kind: bandwidth, bytes: 3, queue: 20",
      "kind: delay, steps: 2, jitter: 2",
      "kind: reorder, steps: 4",
      "kind: corrupt",
  });
  return faults;
}

Scenario site(const Settings& settings) {
  return paper_with(
      {"world={width: 40, height: 3, cell_size: 4}", "clock={virtual: 20ms}", "max_steps=150",
       "goal.kind=none", "features=[{cells: [[1, 1]]}]",
       ("networks={lan: {kind: wired, loss: 0.05}, "
        "wlan: {kind: wifi, bridge: lan, access_points: [[20, 6], [90, 6]], roam_time: 50ms, "
        "path_loss: {exponent: 3, nakagami: 1}}, "
        "mesh: {kind: wifi, standard: a, loss: 0.3}, "
        "long: {kind: radio, range: 60m, loss: 0.1, channel: {rate: 2kbit, queue: 100}}}"),
       ("agents=[{count: 2}, "
        "{count: 4, networks: wlan, mobility: {random_waypoint: {speed: [20, 60]}}}, "
        "{count: 5, networks: mesh}, {count: 3, networks: long}]")},
      settings);
}

std::string random_faults(std::uint64_t seed) {
  std::mt19937_64 random{seed};
  const auto below = [&](std::size_t count) { return random() % count; };
  std::vector<std::string> faults(1 + below(6));
  for (std::string& fault : faults) {
    const std::size_t kind = below(sample_faults().size());
    const bool on_links =
        busy({"faults=[{p: 0.5, " + sample_faults()[kind] + "}]"}).faults[0].kind->hits_links();
    fault = fmt::format("{}, p: 0.{}", sample_faults()[kind], 1 + below(9));
    const std::uint64_t from = below(40);
    fault += below(2) == 0 ? "" : fmt::format(", from: {}", from);
    fault += below(2) == 0 ? "" : fmt::format(", until: {}", from + 1 + below(20));
    const std::size_t target = below(5);
    if (target == 0) {
      fault += fmt::format(", agents: [{}, 6]", 1 + below(5));
    } else if (target == 1 && on_links) {
      fault += fmt::format(", between: [1..2, 3..6], one_way: {}", below(2) == 0);
    } else if (target == 2 && fault.find("region") == std::string::npos) {
      fault += ", region: {center: [2, 1], radius: 1.5}";
    }
    fault += kind == 0 && below(2) == 0 ? ", state: kept" : "";
  }
  return fmt::format("[{{{}}}]", fmt::join(faults, "}, {"));
}

std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

bool plausible(std::uint64_t hits, std::uint64_t trials, double p) {
  const auto n = static_cast<double>(trials);
  return trials > 0 &&
         std::abs(static_cast<double>(hits) - n * p) <= 4 * std::sqrt(n * p * (1 - p));
}

} // namespace covey::test
