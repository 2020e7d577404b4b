#pragma once

#include "config/keys/key.hpp"
#include "util/units.hpp"

namespace covey {

/// Values in metres, seconds and dB. Each may be a bare number, or carry a unit.

/// None for a bare number, and for anything else that is no length such as 250m.
std::optional<double> parse_metres(const Value& value);

/// Above 0.
ValueType<double> metres_type();
ValueType<double> speed_type(bool may_be_zero);
ValueType<double> acceleration_type();

/// From `low` to `high`, in metres.
ValueType<double> length_type(double low, double high);

ValueType<double> seconds_type(bool may_be_negative);

/// `unit` is "dB" or "dBm".
ValueType<double> decibels_type(std::string_view unit, double low, double high);

/// `[x, y]` or `[x, y, z]` in metres.
ValueType<Point> point_type();

} // namespace covey
