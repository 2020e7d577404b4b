#pragma once

#include "model/result.hpp"
#include "model/scenario.hpp"
#include "model/world/swarm_record.hpp"

namespace covey {

/// Takes a scenario's metrics.
class MetricTaker {
public:
  /// `scenario` must outlive this.
  explicit MetricTaker(const Scenario& scenario);

  /// Whether `follow` must see every step.
  bool counts_distance() const { return counts_distance_; }

  void restart(const Snapshot& swarm);

  /// Once the agents have replied.
  void follow_air(const Snapshot& swarm);

  /// After the moves of a step.
  void follow(const Snapshot& swarm);

  /// `separation` is the least of the run. Throws `RunError` if a C++ metric fails.
  Metrics take(const SwarmRecord& record, double separation) const;

private:
  std::vector<double> values_of(const std::string& var, const SwarmRecord& record) const;

  const Scenario& scenario_;
  bool counts_distance_;
  std::vector<Cell> cells_;
  std::vector<std::optional<Point>> positions_;
  std::vector<double> distances_;
  std::vector<double> air_loads_; ///< Summed over the steps.
};

} // namespace covey
