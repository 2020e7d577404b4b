#pragma once

#include <cstdint>
#include <map>

#include "model/basics.hpp"

namespace covey {

/// How well a real-time run kept time.
class Timing {
public:
  /// An agent was to answer within a step.
  void count_deadline(AgentId agent, bool missed);

  void count_latency(std::uint32_t microseconds);

  std::uint64_t deadlines() const { return deadlines_; }
  std::uint64_t missed() const { return missed_; }
  const std::map<AgentId, std::uint64_t>& missed_by() const { return missed_by_; }
  std::uint64_t latencies() const { return latencies_; }

  /// The latency that this share of messages did not exceed, to within 1%. 0 without any.
  double latency_ms(double share) const;

private:
  std::uint64_t deadlines_ = 0;
  std::uint64_t missed_ = 0;
  std::map<AgentId, std::uint64_t> missed_by_;
  std::uint64_t latencies_ = 0;
  std::map<std::uint32_t, std::uint64_t> by_latency_; ///< Rounded, so that it stays small.
};

} // namespace covey
