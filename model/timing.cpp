#include "model/timing.hpp"

#include <algorithm>
#include <bit>

namespace covey {

void Timing::count_deadline(AgentId agent, bool missed) {
  ++deadlines_;
  if (missed) {
    ++missed_;
    ++missed_by_[agent];
  }
}

void Timing::count_latency(std::uint32_t microseconds) {
  constexpr int kept_bits = 8;
  const int spare = std::max(static_cast<int>(std::bit_width(microseconds)) - kept_bits, 0);
  ++by_latency_[microseconds >> spare << spare];
  ++latencies_;
}

double Timing::latency_ms(double share) const {
  std::uint64_t seen = 0;
  for (const auto& [microseconds, count] : by_latency_) {
    seen += count;
    if (static_cast<double>(seen) >= share * static_cast<double>(latencies_)) {
      return microseconds / 1000.0;
    }
  }
  return 0;
}

} // namespace covey
