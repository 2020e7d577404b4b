#include "model/sensors.hpp"

#include <algorithm>

namespace covey {

Sensors::Sensors(const Scenario& scenario, const FaultPlan& faults)
    : scenario_(scenario), faults_(faults), draws_(scenario.seed),
      on_feature_(scenario.grid->size()) {
  for (const Feature& feature : scenario.features) {
    for (const Cell cell : feature.cells) {
      on_feature_[scenario.grid->index(cell)] = true;
    }
  }
}

void Sensors::read(Frame& frame, Ledger& ledger) {
  faults_.active(frame.step, FaultKind::false_positive, FaultKind::sensor_stuck, active_);
  for (std::size_t i = 0; i < frame.size(); ++i) {
    if (frame.status[i] != Status::running ||
        (active_.empty() && !on_feature_[scenario_.grid->index(frame.cells[i])])) {
      continue;
    }
    for (std::uint32_t feature = 0; feature < frame.features; ++feature) {
      if (const std::optional<double> value = sense(frame.step, frame.peer(i), feature, ledger)) {
        frame.readings.add(i, {feature, *value});
      }
    }
  }
}

std::optional<double> Sensors::sense(Step step, Peer agent, std::uint32_t feature,
                                     Ledger& ledger) const {
  const Feature& truth = scenario_.features[feature];
  const auto noisy = [&](double value) {
    return truth.noise == 0
               ? value
               : value + truth.noise * draws_.normal({Purpose::noise, step, agent.id, feature});
  };
  std::optional<double> reading;
  if (std::ranges::binary_search(truth.cells, agent.cell)) {
    reading = noisy(truth.value);
  }
  for (const std::uint32_t index : active_) {
    const Fault& fault = faults_[index];
    const bool invents = fault.kind == FaultKind::false_positive;
    if (invents == reading.has_value() || fault.feature.value_or(feature) != feature ||
        !fault.aim.covers(agent) || !draws_.chance(fault.key(step, agent.id, feature), fault.p)) {
      continue;
    }
    ledger.count_hits(index);
    if (invents) {
      reading = noisy(fault.value.value_or(truth.value));
    } else {
      reading = fault.kind == FaultKind::sensor_stuck ? fault.value : std::nullopt;
    }
  }
  return reading;
}

} // namespace covey
