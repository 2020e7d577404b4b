#include "model/movement/track.hpp"

#include <cmath>

namespace covey {

Point position_on_leg(const TrackPoint& from, const TrackPoint& to, double seconds) {
  if (seconds >= to.seconds || seconds <= from.seconds) {
    return seconds >= to.seconds ? to.position : from.position;
  }
  return between(from.position, to.position,
                 (seconds - from.seconds) / (to.seconds - from.seconds));
}

void Track::add(TrackPoint point) {
  if (points.empty() || points.back().seconds < point.seconds) {
    points.push_back(point);
  } else if (points.back() != point) {
    const double just_before = std::nextafter(point.seconds, -Bounds::infinity);
    if (points.size() > 1 && points[points.size() - 2].seconds < just_before) {
      points.back().seconds = just_before;
    } else {
      points.pop_back();
    }
    points.push_back(point);
  }
}

Point Track::position_at(double seconds) const {
  const auto next = std::ranges::upper_bound(points, seconds, {}, &TrackPoint::seconds);
  if (next == points.begin() || next == points.end()) {
    return (next == points.begin() ? points.front() : points.back()).position;
  }
  return position_on_leg(*std::prev(next), *next, seconds);
}

Bounds bounds_of(std::span<const Track> tracks, Bounds others) {
  for (const Track& track : tracks) {
    for (const TrackPoint& point : track.points) {
      others.add(point.position);
    }
  }
  return others;
}

std::optional<std::pair<double, double>> time_in_motion(std::span<const Track> tracks) {
  std::pair times{Bounds::infinity, -Bounds::infinity};
  for (const Track& track : tracks) {
    for (std::size_t i = 1; i < track.points.size(); ++i) {
      if (track.points[i].position != track.points[i - 1].position) {
        times = {std::min(times.first, track.points[i - 1].seconds),
                 std::max(times.second, track.points[i].seconds)};
      }
    }
  }
  return times.first <= times.second ? std::optional{times} : std::nullopt;
}

std::size_t count_points(std::span<const Track> tracks) {
  std::size_t count = 0;
  for (const Track& track : tracks) {
    count += track.points.size();
  }
  return count;
}

} // namespace covey
