#include "model/world/contacts.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "model/link/signal.hpp"
#include "model/movement/path_mover.hpp"
#include "util/errors.hpp"

namespace covey {

bool in_contact(const Scenario& scenario, const Radio& radio, Point a, Point b) {
  constexpr double rounding = 1 + 1e-12; // A range in metres has been through cells.
  const double range = radio.range * scenario.scale.cell_size;
  return squared_metres(a, b) <= range * range * rounding &&
         (!radio.line_of_sight || walls_between(*scenario.grid, scenario.scale, a, b) == 0);
}

Contacts::Contacts(const Scenario& scenario, const Radio& radio, AgentSet members)
    : scenario_(scenario), radio_(radio), members_(std::move(members)),
      by_positions_(scenario.has_positions() && radio.range > 0),
      tile_side_(static_cast<std::int32_t>(
          std::clamp<double>(radio.range + (by_positions_ ? 1 : 0), 1, limits::cells))),
      reach_(radio.range < 1 && !by_positions_ ? 0 : 1),
      mixed_(scenario.has_robots() && !scenario.has_only_robots()),
      first_(std::bit_ceil(std::size_t{8} * scenario.agent_count())), next_(scenario.agent_count()),
      tiles_(scenario.agent_count()), suspects_(scenario.agent_count() + 1),
      points_(scenario.uses_metres() ? scenario.agent_count() : 0) {
  links_.reset(points_.size());
}

void Contacts::measure_links(const Snapshot& snapshot) {
  links_.reset(snapshot.size());
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    for (const Peer& peer : snapshot.peers[i]) {
      links_.add(i, quality_between(scenario_, radio_, points_[i], points_[peer.id - 1]));
    }
  }
}

void Contacts::survey(const Snapshot& snapshot, Lists<Peer>& peers) {
  for (std::size_t i = 0; i < points_.size(); ++i) {
    points_[i] = position_of(scenario_.scale, snapshot, i);
  }
  std::ranges::fill(first_, 0);
  for (std::size_t i = snapshot.size(); i-- > 0;) {
    suspects_[i + 1] = 0;
    if (has_radio(snapshot.status[i]) &&
        (members_.empty() || has_agent(members_, static_cast<AgentId>(i + 1)))) {
      tiles_[i] = tile_of(snapshot.cells[i]);
      next_[i] = std::exchange(first_[slot_of(tiles_[i])], static_cast<AgentId>(i + 1));
      suspects_[i + 1] = reach_ > 0 || next_[i] != 0 ? 1 : 0;
      suspects_[next_[i]] = 1;
    }
  }
  peers.reset(snapshot.size());
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    if (suspects_[i + 1] == 0) {
      continue;
    }
    found_.clear();
    const Cell home = tiles_[i];
    for (std::int32_t dy = -reach_; dy <= reach_; ++dy) {
      for (std::int32_t dx = -reach_; dx <= reach_; ++dx) {
        collect(snapshot, i, {home.x + dx, home.y + dy});
      }
    }
    if (mixed_) {
      const bool is_robot = scenario_.is_robot(snapshot.peer(i).id);
      std::erase_if(found_,
                    [&](const Peer& peer) { return scenario_.is_robot(peer.id) != is_robot; });
    }
    if (reach_ > 0) {
      std::ranges::sort(found_, {}, &Peer::id);
    }
    for (const Peer& peer : found_) {
      peers.add(i, peer);
    }
    check_total(peers, snapshot.step);
  }
}

void Contacts::check_total(const Lists<Peer>& peers, Step step) {
  if (peers.total() > limits::contacts_per_step) [[unlikely]] {
    throw RunError(fmt::format("step {} would send more than {} messages; use a larger world, "
                               "fewer agents or a shorter radio.range",
                               step, limits::contacts_per_step));
  }
}

Cell Contacts::tile_of(Cell cell) const {
  return tile_side_ == 1 ? cell : Cell{cell.x / tile_side_, cell.y / tile_side_};
}

std::size_t Contacts::slot_of(Cell tile) const {
  const auto place =
      static_cast<std::uint64_t>(std::int64_t{tile.y} * scenario_.grid->width() + tile.x);
  return to_index(place * 0x9E3779B97F4A7C15ULL, static_cast<std::uint32_t>(first_.size()));
}

void Contacts::collect(const Snapshot& snapshot, std::size_t i, Cell tile) {
  const Cell here = snapshot.cells[i];
  for (AgentId other = first_[slot_of(tile)]; other != 0; other = next_[other - 1]) {
    const Cell there = snapshot.cells[other - 1];
    if (other != i + 1 && tiles_[other - 1] == tile &&
        (by_positions_ ? in_contact(scenario_, radio_, points_[i], points_[other - 1])
                       : in_contact(scenario_, radio_, here, there))) {
      found_.push_back({other, there});
    }
  }
}

} // namespace covey
