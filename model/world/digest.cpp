#include "model/world/digest.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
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
    if (const std::uint64_t traffic = snapshot.traffic_of(i); traffic != 0) {
      add(traffic);
    }
    if (const std::optional<Point> position = snapshot.position(i)) {
      add(canonical_bits(position->x));
      add(canonical_bits(position->y));
      if (position->z != 0) {
        add(canonical_bits(position->z));
      }
    }
    if (!snapshot.vars.empty() && !snapshot.vars[i].empty()) {
      hash_ = mix_text(hash_, json_of(snapshot.vars[i]));
    }
  }
}

std::uint64_t mix_text(std::uint64_t hash, std::string_view text) {
  static_assert(std::endian::native == std::endian::little);
  for (std::size_t at = 0; at < text.size(); at += sizeof hash) {
    std::uint64_t word = 0;
    std::memcpy(&word, &text[at], std::min(sizeof word, text.size() - at));
    hash = mix_word(hash, word);
  }
  return mix_word(hash, text.size());
}

std::uint64_t mix_word(std::uint64_t hash, std::uint64_t word) {
  // One SplitMix64 step from the old hash and the word.
  std::uint64_t mixed = (hash ^ word) + 0x9E3779B97F4A7C15ULL;
  mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EBULL;
  return mixed ^ (mixed >> 31U);
}

std::string Digest::hex() const { return fmt::format("{:016x}", hash_); }

} // namespace covey
