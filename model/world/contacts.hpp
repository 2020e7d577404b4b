#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Whether radios on two cells reach each other.
inline bool in_contact(const Scenario& scenario, const Radio& radio, Cell a, Cell b) {
  return squared_distance(a, b) <= radio.range * radio.range &&
         (!radio.line_of_sight || scenario.grid->in_sight(a, b));
}

inline bool in_contact(const Scenario& scenario, Cell a, Cell b) {
  return in_contact(scenario, scenario.radio, a, b);
}

/// The same for two positions.
bool in_contact(const Scenario& scenario, const Radio& radio, Point a, Point b);

inline bool has_radio(Status status) {
  return status == Status::running || status == Status::paused;
}

/// Finds who is in radio contact with whom, in time that grows with agents and contacts.
class Contacts {
public:
  /// `scenario` must outlive this.
  explicit Contacts(const Scenario& scenario) : Contacts(scenario, scenario.radio, {}) {}

  /// For a radio that only `members` have, unless that is empty.
  Contacts(const Scenario& scenario, const Radio& radio, AgentSet members);

  const Radio& radio() const { return radio_; }

  /// Throws `RunError` if a step has too many.
  static void check_total(const Lists<Peer>& peers, Step step);

  /// Fills a snapshot's peers. Throws `RunError` if the step has too many.
  void survey(Snapshot& snapshot) {
    survey(snapshot, snapshot.peers);
    snapshot.has_peers = true;
    if (!points_.empty()) {
      measure_links(snapshot);
    }
  }

  void survey(const Snapshot& snapshot, Lists<Peer>& peers);

  /// As in `Turn`, for agent `i + 1` of the snapshot that was last filled.
  std::span<const LinkQuality> links_of(std::size_t i) const {
    return points_.empty() ? std::span<const LinkQuality>{} : links_[i];
  }

private:
  void measure_links(const Snapshot& snapshot);
  Cell tile_of(Cell cell) const;
  std::size_t slot_of(Cell tile) const;
  void collect(const Snapshot& snapshot, std::size_t i, Cell tile);

  const Scenario& scenario_;
  Radio radio_;
  AgentSet members_;
  bool by_positions_;      ///< Otherwise the cells decide.
  std::int32_t tile_side_; ///< No peer is further than one tile away.
  std::int32_t reach_;     ///< 0 where peers share a cell, otherwise 1.
  bool mixed_;             ///< Robots and controllers are then no peers of each other.
  // A hash table of tiles. Each slot starts a chain of agent numbers, which 0 ends.
  std::vector<AgentId> first_;
  std::vector<AgentId> next_;
  std::vector<Cell> tiles_;            ///< By agent.
  std::vector<std::uint8_t> suspects_; ///< By agent number: whether it may have a peer.
  std::vector<Peer> found_;
  std::vector<Point> points_; ///< By agent. Empty unless the scenario uses metres.
  Lists<LinkQuality> links_;
};

} // namespace covey
