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

inline constexpr Exits all_exits = (1U << directions.size()) - 1;

/// The cells that an agent may ask for: its own, then its open neighbours.
class Moves {
public:
  Moves(Cell from, Exits exits) : cells_{from} {
    for (std::size_t i = 0; exits != 0 && i < directions.size(); ++i) {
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
  /// Every possible number of moves divides it.
  static constexpr std::uint16_t faces = 60;
  static constexpr Step steps_per_block = 8;

  /// A throw of a die with that many faces, for each step of a block.
  using Throws = std::array<std::uint16_t, steps_per_block>;

  static DrawKey key(AgentId agent, Step block) { return {Purpose::walk, block, agent}; }

  /// It has no branch and uses narrow numbers, so that the compiler can roll many at once.
  [[gnu::always_inline]] static Throws roll(const Draws::Words& words) {
    // Each half of the block is read as a fraction in base 60, of which four digits are used.
    const auto digits = [](std::uint32_t low, std::uint32_t high) {
      constexpr std::uint64_t scale = std::uint64_t{faces} * faces * faces * faces;
      const auto carry = static_cast<std::uint32_t>(low * scale >> 32U);
      const auto whole = static_cast<std::uint32_t>(high * scale >> 32U);
      const std::uint32_t rest = high * static_cast<std::uint32_t>(scale);
      const std::uint32_t all = whole + (rest + carry < rest ? 1 : 0);
      const auto front = static_cast<std::uint16_t>(all / (faces * faces));
      const auto back = static_cast<std::uint16_t>(all % (faces * faces));
      return std::array<std::uint16_t, 4>{
          static_cast<std::uint16_t>(front / faces), static_cast<std::uint16_t>(front % faces),
          static_cast<std::uint16_t>(back / faces), static_cast<std::uint16_t>(back % faces)};
    };
    const auto first = digits(words[0], words[1]);
    const auto second = digits(words[2], words[3]);
    return {first[0], first[1], first[2], first[3], second[0], second[1], second[2], second[3]};
  }

  /// Each move has an equal share of the faces.
  static Cell pick(const Moves& moves, std::uint16_t face) {
    return moves.cells()[face * moves.cells().size() / faces];
  }

  /// The faces of one band pick the same move, however many moves there are. Band 0 stays.
  using Band = std::uint16_t;
  static constexpr Band bands = 10;

  [[gnu::always_inline]] static Band band_of(std::uint16_t face) {
    return static_cast<Band>(face / (faces / 3) + face / (faces / 4) + face / (faces / 5));
  }

  /// Picks one of `moves`, each with equal chance.
  Cell choose(const Draws& draws, AgentId agent, Step step, const Moves& moves) {
    if (moves.cells().size() == 1) {
      return moves.cells().front();
    }
    if (const Step block = step / steps_per_block; block != block_) {
      block_ = block;
      throws_ = roll(draws.words(key(agent, block)));
    }
    return pick(moves, throws_[step % steps_per_block]);
  }

private:
  Throws throws_{};
  Step block_ = never;
};

} // namespace covey
