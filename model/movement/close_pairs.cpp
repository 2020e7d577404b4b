#include "model/movement/close_pairs.hpp"

#include <cmath>

namespace covey {
namespace {

bool boxes_meet(const Bounds& a, const Bounds& b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y &&
         a.low.z <= b.high.z && b.low.z <= a.high.z;
}

/// `next` is the first of its points that is not before that share, and only ever grows.
Point follow_way(Way way, std::size_t& next, double share) {
  while (way[next].seconds < share) {
    ++next;
  }
  return next == 0 ? way[0].position : position_on_leg(way[next - 1], way[next], share);
}

} // namespace

Approach closest_approach(Way first, Way second) {
  std::size_t i = 0;
  std::size_t k = 0;
  double share = std::max(first[0].seconds, second[0].seconds);
  Point a = follow_way(first, i, share);
  Point b = follow_way(second, k, share);
  Approach closest{metres_between(a, b), share, between(a, b, 0.5)};
  while (share < std::min(first.back().seconds, second.back().seconds)) {
    while (first[i].seconds <= share) {
      ++i;
    }
    while (second[k].seconds <= share) {
      ++k;
    }
    const double end = std::min(first[i].seconds, second[k].seconds);
    const Point next_a = follow_way(first, i, end);
    const Point next_b = follow_way(second, k, end);
    const Point drift = (next_b - next_a) - (b - a);
    const double part =
        dot(drift, drift) > 0 ? std::clamp(dot(a - b, drift) / dot(drift, drift), 0.0, 1.0) : 0;
    if (const double metres = length_of(b - a + drift * part); metres < closest.metres) {
      closest = {metres, std::lerp(share, end, part),
                 between(between(a, next_a, part), between(b, next_b, part), 0.5)};
    }
    std::tie(a, b, share) = std::tuple{next_a, next_b, end};
  }
  return closest;
}

void ClosePairs::search(const Lists<TrackPoint>& ways, std::span<const std::uint32_t> members,
                        double reach, const Visit& visit) {
  const Point margin = Point{1, 1, 1} * (reach / 2);
  const auto count = static_cast<double>(members.size());
  Bounds all;
  double side = 0; // Twice the mean box, so that most lie in few tiles.
  boxes_.assign(members.size(), {});
  for (std::size_t place = 0; place < members.size(); ++place) {
    Bounds& box = boxes_[place];
    for (const TrackPoint& point : ways[members[place]]) {
      box.add(point.position);
    }
    box = {box.low - margin, box.high + margin};
    all.add(box.low);
    all.add(box.high);
    side += 2 * std::max(box.high.x - box.low.x, box.high.y - box.low.y) / count;
  }
  side = std::max({side, 1e-9, (all.high.x - all.low.x) / 1e9, (all.high.y - all.low.y) / 1e9});
  const auto tile_of = [&](Point point) {
    return std::pair{static_cast<std::uint64_t>((point.x - all.low.x) / side),
                     static_cast<std::uint64_t>((point.y - all.low.y) / side)};
  };
  const auto offer = [&](std::uint32_t a, std::uint32_t b) {
    if (boxes_meet(boxes_[a], boxes_[b])) {
      visit(members[std::min(a, b)], members[std::max(a, b)]);
    }
  };
  entries_.clear();
  std::vector<std::uint32_t>
      huge; // As after a jump. They cost less beside all others than in tiles.
  for (std::uint32_t place = 0; place < members.size(); ++place) {
    const auto [left, top] = tile_of(boxes_[place].low);
    const auto [right, bottom] = tile_of(boxes_[place].high);
    if ((right - left + 1) * (bottom - top + 1) > members.size()) {
      huge.push_back(place);
      continue;
    }
    for (std::uint64_t x = left; x <= right; ++x) {
      for (std::uint64_t y = top; y <= bottom; ++y) {
        entries_.push_back({x << 32U | y, place});
      }
    }
  }
  std::ranges::sort(entries_);
  for (auto first = entries_.begin(); first != entries_.end(); ++first) {
    for (auto second = first + 1; second != entries_.end() && second->tile == first->tile;
         ++second) {
      const Point a = boxes_[first->place].low;
      const Point b = boxes_[second->place].low;
      // Two boxes may share several tiles, of which only the first counts.
      if (const auto [x, y] = tile_of({std::max(a.x, b.x), std::max(a.y, b.y)});
          (x << 32U | y) == first->tile) {
        offer(first->place, second->place);
      }
    }
  }
  for (const std::uint32_t one : huge) {
    for (std::uint32_t other = 0; other < members.size(); ++other) {
      if (other > one || !std::ranges::binary_search(huge, other)) {
        offer(one, other);
      }
    }
  }
}

} // namespace covey
