#include "model/world/sensors.hpp"

#include "model/faults/stages.hpp"

namespace covey {

Sensors::Sensors(const Scenario& scenario, const FaultPlan& faults, const Detector& detector)
    : scenario_(scenario), faults_(faults), detector_(detector), detected_(scenario.agent_count()) {
  if (scenario.features.size() == 1 && scenario.features.front().noise == 0) {
    constant_ = {0, scenario.features.front().value};
  }
}

void Sensors::follow_faults(Step step) {
  faults_.active(step, FaultStage::sensor, active_);
  may_invent_ = std::ranges::any_of(
      active_, [&](std::uint32_t index) { return kind_as<SensorFault>(faults_[index]).invents(); });
}

void Sensors::read(Snapshot& snapshot, MessageStats& stats) {
  snapshot.readings.reset(snapshot.size());
  detector_.detect(snapshot, detected_);
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    if (snapshot.status[i] == Status::running && (may_invent_ || detected_[i] != 0)) {
      for (const Reading& reading : read(snapshot.step, snapshot.peer(i), detected_[i], stats)) {
        snapshot.readings.add(i, reading);
      }
    }
  }
}

std::span<const Reading> Sensors::read(Step step, Peer agent, std::uint64_t detected,
                                       MessageStats& stats) {
  std::size_t count = 0;
  for (std::uint32_t feature = 0; feature < scenario_.features.size(); ++feature) {
    if (const std::optional<double> value =
            sense(step, agent, feature, (detected >> feature & 1U) != 0, stats)) {
      taken_[count++] = {feature, *value};
    }
  }
  return {taken_.data(), count};
}

std::optional<double> Sensors::sense(Step step, Peer agent, std::uint32_t feature, bool detected,
                                     MessageStats& stats) const {
  const Draws draws{scenario_.seed};
  const Feature& truth = scenario_.features[feature];
  const auto noisy = [&](double value) {
    return truth.noise == 0
               ? value
               : value + truth.noise * draws.normal({Purpose::noise, step, agent.id, feature});
  };
  std::optional<double> reading;
  if (detected) {
    reading = noisy(truth.value);
  }
  for (const std::uint32_t index : active_) {
    const Fault& fault = faults_[index];
    const auto& kind = kind_as<SensorFault>(fault);
    if (kind.invents() == reading.has_value() || !kind.covers_feature(fault, feature) ||
        !fault.target.covers(agent) || !draws.chance(fault.key(step, agent.id, feature), fault.p)) {
      continue;
    }
    stats.count_hits(index);
    reading = kind.reading(fault, truth.value);
    if (reading && kind.invents()) {
      reading = noisy(*reading);
    }
  }
  return reading;
}

} // namespace covey
