#pragma once

#include <array>
#include <cstdint>

#include <Random123/philox.h>

#include "model/basics.hpp"

namespace covey {

/// What a draw is for. The numbers decide every run, so they never change.
enum class Purpose : std::uint8_t {
  walk = 1,
  start_cell = 2,
  start_state = 3,
  agent_seed = 4,
  noise = 5,
  right_of_way = 6,
  link_drop = 7,
  loss = 8,
  distance_loss = 9,
  hunt = 10,
  gust = 11,
  position_noise = 12,
  pixel_noise = 13,
  robot = 14,
  waypoint = 15,
  shadowing = 16,
  fading = 17,
  back_off = 18,
  wifi_try = 19,
  send_time = 20,
  vehicle_start = 21,
  /// A fault draws at this number plus its kind's.
  fault = 32,
};

/// Names one draw of a run.
struct DrawKey {
  Purpose purpose{};
  Step step = 0;
  std::uint32_t subject = 0; ///< The agent, or a link's sender.
  std::uint32_t object = 0;  ///< A link's receiver, a feature or an attempt.
  std::uint32_t stream = 0;  ///< Tells faults of one kind apart. Below 4096.
  std::uint32_t variant = 0; ///< Tells a message's copies, or attempts, apart. Below 4096.
  std::uint32_t message = 0; ///< Tells a sender's messages of one step apart.

  static constexpr std::uint32_t last_message = (1U << 24U) - 1;
};

/// The key for one of the messages that a link carries at a step.
constexpr DrawKey for_message(DrawKey key, std::uint32_t message) {
  key.message = message;
  return key;
}

/// 128 random bits, as two independent words.
struct Block {
  std::uint64_t first = 0;
  std::uint64_t second = 0;
};

/// Maps a random word to [0, 1).
constexpr double to_unit(std::uint64_t word) { return static_cast<double>(word >> 11U) * 0x1p-53; }

/// Maps a random word to 0 .. count - 1.
constexpr std::uint64_t to_wide_index(std::uint64_t word, std::uint64_t count) {
  return static_cast<std::uint64_t>((Wide{word} * count) >> 64U);
}

constexpr std::uint32_t to_index(std::uint64_t word, std::uint32_t count) {
  return static_cast<std::uint32_t>(to_wide_index(word, count));
}

/// All of a run's randomness. Each draw is a pure function of the seed and its key
/// (Philox4x32-10), so it is the same in any process and in any order.
class Draws {
public:
  Draws() = default;
  explicit Draws(std::uint64_t seed) : seed_(seed) {}

  /// The draws of one network, which are independent of any other's. A `DrawKey` has no bit to
  /// spare, so the number goes into the generator's key. Network 0 has the run's own draws.
  Draws of_network(NetworkId network) const {
    return Draws{seed_ ^ network * 0x9E37'79B9'7F4A'7C15ULL};
  }

  /// A block's bits, lowest first.
  using Words = std::array<std::uint32_t, 4>;

  Words words(const DrawKey& key) const { return scramble(counter(key)); }

  /// The generator's two inputs, and the generator.
  using Key = std::array<std::uint32_t, 2>;

  Key key() const {
    return {static_cast<std::uint32_t>(seed_), static_cast<std::uint32_t>(seed_ >> 32U)};
  }

  [[gnu::always_inline]] static Words counter(const DrawKey& key) {
    // An agent's number takes 20 bits, which leaves 12 in each word for the message's.
    return {key.step, key.subject | key.message << 20U, key.object | key.message >> 12U << 20U,
            static_cast<std::uint32_t>(key.purpose) | key.stream << 8U | key.variant << 20U};
  }

  Words scramble(const Words& counter) const {
    const auto bits = r123::Philox4x32{}({{counter[0], counter[1], counter[2], counter[3]}},
                                         {{key()[0], key()[1]}});
    return {bits[0], bits[1], bits[2], bits[3]};
  }

  Block block(const DrawKey& key) const;

  /// True with chance `p`.
  bool chance(const DrawKey& key, double p) const {
    return p >= 1 || (p > 0 && to_unit(block(key).first) < p);
  }

  /// A standard normal value. Takes over the key's `variant`.
  double normal(DrawKey key) const;

  /// The logarithm of a gamma value with that shape and a scale of 1. Takes over `stream` too.
  double log_of_gamma(DrawKey key, double shape) const;

private:
  std::uint64_t seed_ = 0;
};

} // namespace covey
