#pragma once

#include <cstdint>
#include <string>

#include "model/world/snapshot.hpp"

namespace covey {

/// A state's bits, with all NaNs alike and -0 as 0, since text formats keep neither apart.
std::uint64_t canonical_bits(double value);

/// A fingerprint of a run: every step's cells, states, senders and who was up. It tells runs
/// apart; it is no defence against forgery.
class Digest {
public:
  void add(const Snapshot& snapshot);

  /// 16 hexadecimal digits.
  std::string hex() const;

private:
  void add(std::uint64_t word);

  std::uint64_t hash_ = 0;
};

} // namespace covey
