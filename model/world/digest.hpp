#pragma once

#include <cstdint>
#include <string>

#include "model/world/snapshot.hpp"

namespace covey {

/// A state's bits, with all NaNs alike and -0 as 0, since text formats keep neither apart.
std::uint64_t canonical_bits(double value);

/// One step of a hash, from the hash so far and a word or a text.
std::uint64_t mix_word(std::uint64_t hash, std::uint64_t word);
std::uint64_t mix_text(std::uint64_t hash, std::string_view text);

/// A fingerprint of a run: every step's cells, positions, states, vars, senders, traffic and who
/// was up. It tells runs apart; it is no defence against forgery.
class Digest {
public:
  void add(const Snapshot& snapshot);

  /// 16 hexadecimal digits.
  std::string hex() const;

private:
  void add(std::uint64_t word) { hash_ = mix_word(hash_, word); }

  std::uint64_t hash_ = 0;
};

} // namespace covey
