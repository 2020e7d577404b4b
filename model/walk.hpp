#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "model/basics.hpp"
#include "model/random.hpp"

namespace covey {

/// The open neighbours of a cell: bit `i` stands for `directions[i]`.
using Exits = std::uint8_t;

/// Up, left, right, down.
inline constexpr std::array<Cell, 4> directions{{{0, -1}, {-1, 0}, {1, 0}, {0, 1}}};

/// The cells that an agent may ask for: its own, then its open neighbours.
class Moves {
public:
  Moves(Cell from, Exits exits) : cells_{from} {
    for (std::size_t i = 0; i < directions.size(); ++i) {
      cells_[size_] = {from.x + directions[i].x, from.y + directions[i].y};
      size_ += (exits >> i) & 1U;
    }
  }

  std::span<const Cell> cells() const { return {cells_.data(), size_}; }

private:
  std::array<Cell, directions.size() + 1> cells_;
  std::size_t size_ = 1;
};

/// One agent's random walk. The choice depends on the seed, the agent and the step alone.
class Walk {
public:
  /// Picks one of `moves`, each with equal chance.
  Cell choose(const Draws& draws, AgentId agent, Step step, const Moves& moves) {
    if (const Step index = step / steps_per_block; index != block_index_) {
      block_index_ = index;
      block_ = draws.block({.purpose = Purpose::walk, .step = index, .subject = agent});
    }
    // A word is read as a fraction in base 60, a digit a step. Every possible number of moves
    // divides 60, so a choice depends on its own digit only.
    const Step place = step % steps_per_block;
    const std::uint64_t word = place < digit_shifts.size() ? block_.first : block_.second;
    const std::uint64_t fraction = word * digit_shifts[place % digit_shifts.size()];
    return moves.cells()[to_index(fraction, static_cast<std::uint32_t>(moves.cells().size()))];
  }

private:
  static constexpr std::array<std::uint64_t, 4> digit_shifts{1, 60, 3600, 216'000};
  static constexpr Step steps_per_block = 2 * digit_shifts.size();

  Block block_;
  Step block_index_ = never;
};

} // namespace covey
