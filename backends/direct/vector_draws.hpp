#pragma once

#include <array>
#include <span>
#include <vector>

#include "model/random.hpp"

namespace covey {

/// Several draws side by side, so that vector instructions can make them at once.
struct alignas(64) DrawRows {
  static constexpr std::size_t lanes = 16;

  /// By word, then by lane: first the keys' counters, and after `draw_all` the blocks.
  std::array<std::array<std::uint32_t, lanes>, std::tuple_size_v<Draws::Words>> words;

  [[gnu::always_inline]] Draws::Words operator[](std::size_t lane) const {
    return {words[0][lane], words[1][lane], words[2][lane], words[3][lane]};
  }

  [[gnu::always_inline]] void set(std::size_t lane, const Draws::Words& own) {
    for (std::size_t word = 0; word < own.size(); ++word) {
      words[word][lane] = own[word];
    }
  }
};

using DrawAll = void (*)(const Draws& draws, std::span<DrawRows> rows);

/// The ways that this processor has to do the same, the fastest first.
std::vector<DrawAll> ways_to_draw_all();

/// Turns each lane's counter into its block.
void draw_all(const Draws& draws, std::span<DrawRows> rows);

} // namespace covey
