#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include "backends/direct/walk_table.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Where the built-in walk takes everyone over the next steps, worked out ahead, since it depends
/// on nothing that the agents learn. For a small swarm it also knows who may meet whom, and when.
class WalkLookahead {
public:
  static constexpr Step length = 32;

  /// Up to this many agents, comparing all pairs at all steps at once beats sorting into tiles.
  static constexpr std::size_t small_swarm = 16;

  /// `scenario` must outlive this.
  explicit WalkLookahead(const Scenario& scenario);

  /// Call it when the seed or an agent's status has changed.
  void forget() { end_ = 0; }

  /// Makes sure that the lookahead holds the snapshot's step. Returns the first step that it lacks.
  Step extend_to(const Snapshot& snapshot) {
    if (snapshot.step >= end_) {
      compute(snapshot);
    }
    return end_;
  }

  /// Where agent `i + 1` is at a step of the lookahead, or at the one after it.
  Cell cell(std::size_t i, Step step) const { return table_.cell_of(tracks_[i][step - start_]); }

  bool on_feature(std::size_t i, Step step) const {
    return WalkTable::feature_bit(tracks_[i][step - start_]) != 0;
  }

  /// For a small swarm: calls `visit` with the step and `i` of each agent with a radio that is
  /// on a feature or may have a peer, by step and then by agent. `visit` may lower `until`.
  template <class Visit>
  [[gnu::always_inline]] void each_event(Step from, const Step& until, Visit visit) const {
    static_assert(std::endian::native == std::endian::little);
    constexpr Step steps_per_word = sizeof(std::uint64_t) / sizeof(Agents);
    std::uint64_t wanted = ~std::uint64_t{0} << from % steps_per_word * small_swarm;
    for (Step first = from - from % steps_per_word; first < until; first += steps_per_word) {
      std::uint64_t events = 0;
      std::memcpy(&events, &eventful_[first - start_], sizeof events);
      for (events &= std::exchange(wanted, ~std::uint64_t{0}); events != 0; events &= events - 1) {
        const auto bit = static_cast<std::uint32_t>(std::countr_zero(events));
        const Step step = first + bit / std::uint32_t{small_swarm};
        if (step >= until) {
          return;
        }
        visit(step, std::size_t{bit % small_swarm});
      }
    }
  }

  std::uint32_t place_of(Cell cell) const { return table_.spot_of(cell) / WalkTable::unit; }

  /// One step of a small swarm, for a loop over all its agents.
  struct Moment {
    const std::array<WalkTable::Spot, length + 1>* tracks;
    Step offset;
    std::uint32_t eventful; ///< A bit for each agent that is on a feature or may have a peer.

    std::uint32_t place(std::size_t i) const { return tracks[i][offset] / WalkTable::unit; }
  };

  Moment moment(Step step) const {
    return {tracks_.data(), step - start_, eventful_[step - start_]};
  }

  /// Whether all who are near are peers. Otherwise they may be.
  bool knows_peers() const { return near_is_exact_; }

  /// For a small swarm: calls `visit` with the `i` of each radio nearby, in rising order.
  template <class Visit>
  [[gnu::always_inline]] void each_near(std::size_t i, Step step, Visit visit) const {
    for (std::uint32_t near = near_[i][step - start_]; near != 0; near &= near - 1) {
      visit(std::size_t{static_cast<std::uint32_t>(std::countr_zero(near))});
    }
  }

private:
  using Agents = std::uint16_t; ///< Bit `i` stands for agent `i + 1`.
  using Row = std::array<std::uint16_t, length>;

  using Track = std::array<WalkTable::Spot, length + 1>;
  struct Throws;

  void compute(const Snapshot& snapshot);
  void roll(std::size_t first, std::span<Throws> files) const;
  template <class After>
  void walk(const Snapshot& snapshot, std::size_t first, Throws& throws, After after);
  void find_meetings(const Snapshot& snapshot);

  const Scenario& scenario_;
  WalkTable table_;
  bool near_is_exact_;
  Step start_ = 0;
  Step end_ = 0;
  std::vector<Track> tracks_;
  alignas(64) std::array<Row, small_swarm> near_{};
  Row eventful_{};
};

} // namespace covey
