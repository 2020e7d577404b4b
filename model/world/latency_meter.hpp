#pragma once

#include "model/latency.hpp"
#include "model/scenario.hpp"
#include "model/world/line_pairs.hpp"
#include <map>
#include <string>
#include <vector>

namespace covey {

/// Measures the metrics that have `from` and `to`.
class LatencyMeter {
public:
  explicit LatencyMeter(const Scenario& scenario);

  void take_line(const ProgramEvent& line);
  const Latencies& latencies() const { return latencies_; }
  /// For a run that ends then: that figures leave out lines which have waited longer than any
  /// other.
  std::vector<std::string> warnings(Time end) const;

private:
  std::map<std::string, LinePairs> pairs_;
  Latencies latencies_;
};

} // namespace covey
