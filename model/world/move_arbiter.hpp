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

/// Places the agents, and grants or denies their moves by its own record of where they are.
class MoveArbiter {
public:
  /// `scenario` must outlive this.
  explicit MoveArbiter(const Scenario& scenario);

  /// Begins a run: puts every agent on its first cell, instead of where `snapshot` has it.
  void place(Snapshot& snapshot);

  /// An agent that proposes nothing at this step stays.
  void open_step(const Snapshot& snapshot) { proposals_ = snapshot.cells; }

  /// Takes the move of agent `i + 1`. Unless it is `eligible`, that will be denied.
  void propose(std::size_t i, Cell cell, bool eligible) {
    last_proposals_[i] = cell;
    proposals_[i] = eligible ? cell : proposals_[i];
  }

  /// Decides the proposals, and enters those that it grants into the snapshot.
  void grant(Snapshot& snapshot);

  /// What became of the last proposal of agent `i + 1`, which is on record at `cell`. In real time
  /// that may be several steps old.
  MoveAnswer answer(std::size_t i, Cell cell) const {
    if (is_carried(i)) {
      return MoveAnswer::carried;
    }
    return last_proposals_[i] == cell ? MoveAnswer::granted : MoveAnswer::denied;
  }

  const DeniedMoves& denied() const { return denied_; }

private:
  bool is_carried(std::size_t i) const { return !carried_.empty() && carried_[i]; }

  /// Takes a place in a cell, if it has one.
  bool enter(Cell cell);

  const Scenario& scenario_;
  DeniedMoves denied_;
  std::vector<bool> carried_; ///< By agent: whether it follows a path. Empty if none does.
  std::vector<Cell> proposals_;
  std::vector<Cell> last_proposals_;
  std::vector<std::uint32_t> occupants_; ///< By cell index; empty without a capacity.
  std::vector<std::pair<std::uint64_t, std::size_t>> queue_;
  std::vector<Cell> vacated_;
};

} // namespace covey
