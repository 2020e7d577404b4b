#include "config/movement/unit_doubts.hpp"

#include <fmt/core.h>

namespace covey {
namespace {

double top_speed(const Tracks& tracks) {
  double top = 0;
  for (const Track& track : tracks) {
    for (std::size_t i = 1; i < track.points.size(); ++i) {
      const auto& [from, to] = std::tie(track.points[i - 1], track.points[i]);
      top = std::max(top, metres_between(from.position, to.position) / (to.seconds - from.seconds));
    }
  }
  return top;
}

/// Each node then keeps to a small part of a degree, far from [0, 0].
bool looks_like_degrees(const Tracks& tracks) {
  const auto width = [](Bounds box) {
    return length_of({box.high.x - box.low.x, box.high.y - box.low.y});
  };
  const Bounds all = bounds_of(tracks);
  const bool is_on_earth = std::max({-all.low.x, -all.low.y, all.high.x, all.high.y}) <= 180;
  double widest = 0;
  for (const Track& track : tracks) {
    widest = std::max(widest, width(bounds_of({&track, 1})));
  }
  return is_on_earth && length_of({all.low.x, all.low.y}) >= 1 &&
         ((width(all) > 0 && width(all) <= 0.5) ||
          (widest > 0 && widest <= 0.5 && top_speed(tracks) < 0.005));
}

} // namespace

std::string doubt_about_units(const MovementFile& file) {
  if (!file.coordinates && looks_like_degrees(file.tracks)) {
    return "hardly moves, if it is in metres; if these are longitudes and latitudes, write "
           "coordinates: degrees, or else coordinates: metres";
  }
  const auto times = time_in_motion(file.tracks);
  constexpr double metres_a_degree = 111'000;
  const double speed =
      top_speed(file.tracks) * (file.coordinates == Coordinates::degrees ? metres_a_degree : 1);
  constexpr double slowest = 0.05;
  if (file.knows_time_unit || !times || times->second - times->first < 1000 || speed >= slowest) {
    return {};
  }
  const auto [name, key] = speed * 1e3 >= slowest   ? std::pair{"milliseconds", "ms"}
                           : speed * 1e6 >= slowest ? std::pair{"microseconds", "us"}
                                                    : std::pair{"nanoseconds", "ns"};
  return fmt::format("lasts {:.0f} s, at no more than {:.2g} m/s; if its times are {}, write "
                     "time_unit: {}, or else time_unit: s",
                     times->second - times->first, speed, name, key);
}

} // namespace covey
