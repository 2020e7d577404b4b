#pragma once

#include "model/movement/geometry.hpp"

namespace covey {

/// A place on WGS 84.
struct Degrees {
  double latitude = 0;
  double longitude = 0;
};

/// The place on earth of position [0, 0, 0]. From there x points east and y north, in the azimuthal
/// equidistant projection. Results are rounded, since machines differ in a sine's last digit.
struct GeoOrigin {
  double latitude = 0;
  double longitude = 0;
  double altitude = 0;

  /// At height 0.
  Point to_metres(Degrees place) const;
  Degrees to_degrees(Point position) const;

  bool operator==(const GeoOrigin&) const = default;
};

} // namespace covey
