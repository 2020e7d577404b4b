#include "model/world/move_arbiter.hpp"

#include <algorithm>
#include <utility>

namespace covey {

MoveArbiter::MoveArbiter(const Scenario& scenario)
    : scenario_(scenario), occupants_(scenario.capacity ? scenario.grid->size() : 0) {
  if (scenario.has_positions()) {
    for (const Group& group : scenario.groups) {
      carried_.insert(carried_.end(), group.count, group.mobility.has_positions());
    }
  }
}

void MoveArbiter::place(Snapshot& snapshot) {
  constexpr Cell unplaced{-1, -1};
  std::vector<Cell>& cells = snapshot.cells;
  for (std::size_t i = 0; i < cells.size() && scenario_.capacity; ++i) {
    occupants_[scenario_.grid->index(cells[i])] = 0;
  }
  cells.clear();
  denied_ = {};
  for (const Group& group : scenario_.groups) {
    for (std::uint32_t member = 0; member < group.count; ++member) {
      if (group.starts.empty()) {
        cells.push_back(unplaced);
      } else {
        enter(cells.emplace_back(group.starts[member % group.starts.size()]));
      }
    }
  }
  const std::vector<std::uint32_t>& pool = *scenario_.start_pool;
  for (AgentId id = 1; id <= cells.size(); ++id) {
    for (std::uint32_t attempt = 0; cells[id - 1] == unplaced; ++attempt) {
      const Block bits = Draws{scenario_.seed}.block({Purpose::start_cell, 0, id, attempt});
      const Cell cell = scenario_.grid->cell_at(
          pool[to_index(bits.first, static_cast<std::uint32_t>(pool.size()))]);
      cells[id - 1] = enter(cell) ? cell : unplaced;
    }
  }
  proposals_ = last_proposals_ = cells;
}

void MoveArbiter::grant(Snapshot& snapshot) {
  const Grid& grid = *scenario_.grid;
  queue_.clear();
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    const Cell wanted = proposals_[i];
    if (is_carried(i)) { // In real time, a late reply names a cell that it has since left.
      denied_.illegal += wanted != snapshot.cells[i] && !scenario_.period ? 1U : 0U;
    } else if (!grid.is_open(wanted) || squared_distance(wanted, snapshot.cells[i]) > 1) {
      ++denied_.illegal;
    } else if (!scenario_.capacity) {
      snapshot.cells[i] = wanted;
    } else if (wanted != snapshot.cells[i]) {
      const DrawKey key{Purpose::right_of_way, snapshot.step, snapshot.peer(i).id};
      queue_.emplace_back(Draws{scenario_.seed}.block(key).first, i);
    }
  }
  // A drawn order favours no agent. Places are freed only afterwards, so no move waits on another.
  std::ranges::sort(queue_);
  vacated_.clear();
  for (const auto& [lot, i] : queue_) {
    if (enter(proposals_[i])) {
      vacated_.push_back(std::exchange(snapshot.cells[i], proposals_[i]));
    } else {
      ++denied_.full;
    }
  }
  for (const Cell cell : vacated_) {
    --occupants_[grid.index(cell)];
  }
}

bool MoveArbiter::enter(Cell cell) {
  if (!scenario_.capacity) {
    return true;
  }
  std::uint32_t& occupants = occupants_[scenario_.grid->index(cell)];
  if (occupants >= *scenario_.capacity) {
    return false;
  }
  ++occupants;
  return true;
}

} // namespace covey
