#pragma once

#include <deque>
#include <limits>
#include <map>

#include "model/networks/medium.hpp"

namespace covey {

/// The frames that wait in one station or access point. Their next hops take turns, so that one
/// which does not answer cannot shut the others out.
class WifiQueue {
public:
  /// The hop of a broadcast.
  static constexpr NodeId everyone = std::numeric_limits<NodeId>::max();

  struct Entry {
    Medium::Frame frame;
    std::uint32_t tries = 0;
    std::optional<Fate> fate; ///< Of its last try.

    bool has_arrived() const { return fate && !fate->lost; }
  };
  using Entries = std::deque<Entry>;

  bool empty() const { return size_ == 0; }

  /// Past `limit`, the hop with the most frames loses its newest.
  void add(NodeId hop, const Medium::Frame& frame, std::size_t limit) {
    by_hop_[hop].push_back({frame});
    ++size_;
    if (size_ > limit) {
      const auto longest = std::ranges::max_element(
          by_hop_, {}, [](const auto& entries) { return entries.second.size(); });
      longest->second.back().frame.journey->blame(Cause::congestion);
      longest->second.pop_back();
      note_removed(longest, 1);
    }
  }

  /// The hop whose turn it is, and its frames. There must be some.
  const std::pair<const NodeId, Entries>& next() {
    auto turn = by_hop_.upper_bound(last_hop_);
    turn = turn == by_hop_.end() ? by_hop_.begin() : turn;
    last_hop_ = turn->first;
    return *turn;
  }

  /// Takes the first of those out.
  std::vector<Entry> take(std::size_t count) {
    const auto turn = by_hop_.find(last_hop_);
    const auto end = turn->second.begin() + static_cast<std::ptrdiff_t>(count);
    std::vector<Entry> taken{std::make_move_iterator(turn->second.begin()),
                             std::make_move_iterator(end)};
    turn->second.erase(turn->second.begin(), end);
    note_removed(turn, count);
    return taken;
  }

  /// For those that were taken, and are not done.
  void put_back(std::span<Entry> entries) {
    for (std::size_t i = entries.size(); i-- > 0;) {
      by_hop_[last_hop_].push_front(std::move(entries[i]));
      ++size_;
    }
  }

  /// Drops the frames of each hop for which `cause_for` gives a cause.
  template <class CauseFor>
  void discard(CauseFor cause_for) {
    for (auto hop = by_hop_.begin(); hop != by_hop_.end();) {
      const auto present = hop++;
      if (const std::optional<Cause> cause = cause_for(present->first)) {
        for (const Entry& entry : present->second) {
          entry.frame.journey->blame(*cause);
        }
        size_ -= present->second.size();
        by_hop_.erase(present);
      }
    }
  }

private:
  void note_removed(std::map<NodeId, Entries>::iterator hop, std::size_t count) {
    size_ -= count;
    if (hop->second.empty()) {
      by_hop_.erase(hop);
    }
  }

  std::map<NodeId, Entries> by_hop_;
  std::size_t size_ = 0;
  NodeId last_hop_ = everyone;
};

} // namespace covey
