#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Moves that the world refused.
struct DeniedMoves {
  std::uint64_t full = 0;    ///< The cell had no room.
  std::uint64_t illegal = 0; ///< The cell was not among the agent's moves.
};

/// Places the agents, and grants or denies their moves.
class MoveArbiter {
public:
  /// `scenario` must outlive this.
  explicit MoveArbiter(const Scenario& scenario);

  /// Begins a run: puts every agent on its first cell, instead of where `snapshot` has it.
  void place(Snapshot& snapshot);

  /// Moves the agents of `snapshot` to the cells that they proposed, where they may.
  void grant(Snapshot& snapshot, std::span<const Cell> proposals);

  const DeniedMoves& denied() const { return denied_; }

private:
  /// Takes a place in a cell, if it has one.
  bool enter(Cell cell);

  const Scenario& scenario_;
  DeniedMoves denied_;
  std::vector<std::uint32_t> occupants_; ///< By cell index; empty without a capacity.
  std::vector<std::pair<std::uint64_t, std::size_t>> queue_;
  std::vector<Cell> vacated_;
};

} // namespace covey
