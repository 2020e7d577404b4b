#include "config/keys/unit_types.hpp"

#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/limits.hpp"

namespace covey {
namespace {

const Units length_units{{"m", 1},    {"metre", 1}, {"meter", 1},
                         {"km", 1e3}, {"cm", 1e-2}, {"mm", 1e-3}};

ValueType<double> unit_type(const Units& units, double low, double high,
                            const std::string& wanted) {
  return {[=](const Value& value, ReadContext&) {
            const std::string_view text = value.node().text;
            const int sign = text.starts_with('-') ? -1 : 1;
            const std::optional<double> size =
                value.is_number() ? sign * value.number()
                                  : parse_with_unit(text.substr(sign < 0 ? 1 : 0), units);
            if (!size || sign * *size < low || sign * *size > high) {
              value.refuse(wanted);
            }
            return sign * *size;
          },
          plain_node<double>, or_with_unit(number_type(low, high).schema)};
}

} // namespace

std::optional<double> parse_metres(const Value& value) {
  const std::optional<double> metres = parse_with_unit(value.node().text, length_units);
  return metres <= limits::metres ? metres : std::nullopt;
}

ValueType<double> metres_type() {
  return unit_type(length_units, 1e-9, limits::metres,
                   "a length above 0 in metres, as in 10 or 0.5");
}

ValueType<double> speed_type(bool may_be_zero) {
  return unit_type(
      {{"m/s", 1}, {"km/h", 1 / 3.6}}, may_be_zero ? 0 : 1e-9, limits::metres,
      fmt::format("a speed {}in metres a second, as in 1.5", may_be_zero ? "" : "above 0 "));
}

ValueType<double> seconds_type(bool may_be_negative) {
  return unit_type({{"ms", 1e-3},
                    {"s", 1},
                    {"sec", 1},
                    {"second", 1},
                    {"min", 60},
                    {"minute", 60},
                    {"h", 3600},
                    {"hour", 3600}},
                   may_be_negative ? -limits::track_seconds : 0, limits::track_seconds,
                   "a time, as in 30s");
}

ValueType<double> decibels_type(std::string_view unit, double low, double high) {
  return unit_type({{lower_case(unit), 1}}, low, high,
                   fmt::format("a number of {} from {} to {}", unit, low, high));
}

ValueType<Point> point_type() {
  const auto pair =
      array_type<2>(unit_type(length_units, -limits::metres, limits::metres,
                              fmt::format("metres, up to {:g} either way", limits::metres)),
                    "a position in metres, as [x, y]");
  return {[read = pair.read](const Value& value, ReadContext& context) {
            const auto [x, y] = read(value, context);
            return Point{x, y};
          },
          [write = pair.write](Point point) {
            return write({point.x, point.y});
          },
          pair.schema};
}

} // namespace covey
