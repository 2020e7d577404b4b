#include "trace/flight_codec.hpp"

#include <algorithm>
#include <cmath>

#include "network/codec.hpp"

namespace covey {

void encode(const Flight& flight, pb::TraceStep::Flight& out) {
  out.mutable_position()->Assign(flight.position.begin(), flight.position.end());
  out.mutable_orientation()->Assign(flight.orientation.begin(), flight.orientation.end());
  out.mutable_thrusts()->Assign(flight.thrusts.begin(), flight.thrusts.end());
  out.mutable_collisions()->Assign(flight.collisions.begin(), flight.collisions.end());
  out.set_sight(static_cast<pb::TraceStep::Flight::Sight>(flight.sight));
  out.set_pixels(flight.pixels);
  out.mutable_centre()->Assign(flight.centre.begin(), flight.centre.end());
  out.set_thumbnail(flight.thumbnail);
}

Flight decode(const pb::TraceStep::Flight& entry) {
  const auto take = [](const auto& numbers, auto& into) {
    require(
        static_cast<std::size_t>(numbers.size()) == into.size() &&
            std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); }),
        "a flight lacks numbers");
    std::copy(numbers.begin(), numbers.end(), into.begin());
  };
  require(pb::TraceStep::Flight::Sight_IsValid(entry.sight()), "a flight's sight is unknown");
  Flight flight{.collisions = {entry.collisions().begin(), entry.collisions().end()},
                .sight = static_cast<Sight>(entry.sight()),
                .pixels = entry.pixels(),
                .thumbnail = entry.thumbnail()};
  take(entry.position(), flight.position);
  take(entry.orientation(), flight.orientation);
  take(entry.thrusts(), flight.thrusts);
  take(entry.centre(), flight.centre);
  return flight;
}

} // namespace covey
