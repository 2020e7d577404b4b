#include "model/movement/geo_origin.hpp"

#include <cmath>

#include <GeographicLib/AzimuthalEquidistant.hpp>

namespace covey {
namespace {

const GeographicLib::AzimuthalEquidistant& geo_projection() {
  static const GeographicLib::AzimuthalEquidistant projection{GeographicLib::Geodesic::WGS84()};
  return projection;
}

} // namespace

Point GeoOrigin::to_metres(Degrees place) const {
  Point exact;
  geo_projection().Forward(latitude, longitude, place.latitude, place.longitude, exact.x, exact.y);
  return {std::round(exact.x * 1e3) / 1e3 + 0.0, std::round(exact.y * 1e3) / 1e3 + 0.0};
}

Degrees GeoOrigin::to_degrees(Point position) const {
  Degrees exact;
  geo_projection().Reverse(latitude, longitude, position.x, position.y, exact.latitude,
                           exact.longitude);
  return {std::round(exact.latitude * 1e8) / 1e8, std::round(exact.longitude * 1e8) / 1e8};
}

} // namespace covey
