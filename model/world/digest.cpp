#include "model/world/digest.hpp"

#include <bit>
#include <cmath>
#include <limits>

#include <fmt/core.h>

namespace covey {

std::uint64_t canonical_bits(double value) {
  return std::bit_cast<std::uint64_t>(std::isnan(value) ? std::numeric_limits<double>::quiet_NaN()
                                                        : value + 0.0);
}

void Digest::add(const Snapshot& snapshot) {
  const auto pair = [](std::uint64_t high, std::uint32_t low) { return high << 32U | low; };
  add(pair(snapshot.size(), snapshot.step));
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    add(pair(static_cast<std::uint32_t>(snapshot.cells[i].y),
             static_cast<std::uint32_t>(snapshot.cells[i].x)));
    for (const double value : snapshot.state(i)) {
      add(canonical_bits(value));
    }
    add(pair(snapshot.heard[i].size(), snapshot.up(i) ? 1 : 0));
    for (const AgentId sender : snapshot.heard[i]) {
      add(sender);
    }
  }
}

void Digest::add(std::uint64_t word) {
  // One SplitMix64 step from the old hash and the word.
  std::uint64_t mixed = (hash_ ^ word) + 0x9E3779B97F4A7C15ULL;
  mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EBULL;
  hash_ = mixed ^ (mixed >> 31U);
}

std::string Digest::hex() const { return fmt::format("{:016x}", hash_); }

} // namespace covey
