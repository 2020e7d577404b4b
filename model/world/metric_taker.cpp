#include "model/world/metric_taker.hpp"

#include <algorithm>
#include <numeric>

#include "model/vars.hpp"
#include "model/world/swarm_functions.hpp"

namespace covey {

namespace {

double combined(const std::vector<double>& values, MetricSpec::Over over) {
  if (values.empty()) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  if (over == MetricSpec::Over::sum || std::isnan(sum)) {
    return sum;
  }
  if (over == MetricSpec::Over::mean) {
    return sum / static_cast<double>(values.size());
  }
  return over == MetricSpec::Over::max ? std::ranges::max(values) : std::ranges::min(values);
}

} // namespace

MetricTaker::MetricTaker(const Scenario& scenario)
    : scenario_(scenario),
      counts_distance_(std::ranges::any_of(
          scenario.metrics, [](const auto& entry) { return entry.second.var == distance_var; })) {}

void MetricTaker::restart(const Snapshot& swarm) {
  air_loads_.assign(swarm.air_loads.size(), 0);
  if (counts_distance_) {
    cells_ = swarm.cells;
    positions_ = swarm.positions;
    distances_.assign(swarm.size(), 0);
  }
}

void MetricTaker::follow_air(const Snapshot& swarm) {
  std::ranges::transform(air_loads_, swarm.air_loads, air_loads_.begin(), std::plus{});
}

void MetricTaker::follow(const Snapshot& swarm) {
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    if (const std::optional<Point> position = swarm.position(i)) {
      distances_[i] += metres_between(*std::exchange(positions_[i], position), *position) /
                       scenario_.scale.cell_size;
    } else {
      distances_[i] += cells_[i] == swarm.cells[i] ? 0 : 1;
      cells_[i] = swarm.cells[i];
    }
  }
}

// An agent whose var is no number, such as NaN, must not be passed over as if all were well.
std::vector<double> MetricTaker::values_of(const std::string& var,
                                           const SwarmRecord& record) const {
  if (var == distance_var && !record.was_reported(var)) {
    return distances_;
  }
  if (var == air_load_var && !record.was_reported(var)) {
    std::vector<double> means = air_loads_;
    std::ranges::for_each(means, [&](double& load) { load /= record.snapshot().step; });
    return means;
  }
  std::vector<double> values;
  for (const Params& vars : record.snapshot().vars) {
    if (const Param* value = find_var(vars, var)) {
      values.push_back(static_cast<double>(
          number_of(*value).value_or(std::numeric_limits<double>::quiet_NaN())));
    }
  }
  return values;
}

Metrics MetricTaker::take(const SwarmRecord& record, double separation) const {
  Metrics metrics;
  for (const auto& [name, spec] : scenario_.metrics) {
    if (spec.is_latency()) {
      continue;
    }
    const bool is_separation = spec.var == separation_var && !record.was_reported(spec.var);
    const double value = is_separation           ? separation
                         : spec.function.empty() ? combined(values_of(spec.var, record), spec.over)
                                                 : call_metric(spec.function, record.snapshot());
    if (std::isfinite(value)) {
      metrics[name] = value;
    }
  }
  return metrics;
}

} // namespace covey
