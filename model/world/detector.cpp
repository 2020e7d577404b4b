#include "model/world/detector.hpp"

#include <algorithm>

#include "util/errors.hpp"

namespace covey {
namespace {

PhysicsSource& physics_source() {
  static PhysicsSource source;
  return source;
}

} // namespace

CellDetector::CellDetector(const Scenario& scenario)
    : scenario_(scenario), on_feature_(scenario.grid->size()) {
  for (const Feature& feature : scenario.features) {
    for (const Cell cell : feature.cells) {
      on_feature_[scenario.grid->index(cell)] = true;
    }
  }
}

void CellDetector::detect(const Snapshot& snapshot, std::span<std::uint64_t> features) const {
  std::ranges::transform(snapshot.cells, features.begin(), [&](Cell cell) {
    return on_feature_[scenario_.grid->index(cell)] ? features_on(scenario_, cell) : 0;
  });
}

std::uint64_t features_on(const Scenario& scenario, Cell cell) {
  std::uint64_t features = 0;
  for (std::size_t feature = 0; feature < scenario.features.size(); ++feature) {
    features |=
        std::ranges::binary_search(scenario.features[feature].cells, cell) ? 1ULL << feature : 0;
  }
  return features;
}

void register_physics(PhysicsSource source) { physics_source() = std::move(source); }

std::unique_ptr<Aircraft> make_aircraft(const Scenario& scenario) {
  if (scenario.physics && !physics_source()) {
    throw InputError("this program cannot run world.physics; use `covey`");
  }
  return scenario.physics ? physics_source()(scenario) : nullptr;
}

} // namespace covey
