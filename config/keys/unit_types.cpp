#include "config/keys/unit_types.hpp"

#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/limits.hpp"
#include "util/durations.hpp"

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
  ValueType<double> type = unit_type({{"ms", 1e-3},
                                      {"s", 1},
                                      {"sec", 1},
                                      {"second", 1},
                                      {"min", 60},
                                      {"minute", 60},
                                      {"h", 3600},
                                      {"hour", 3600}},
                                     may_be_negative ? -limits::track_seconds : 0,
                                     limits::track_seconds, "a time, as in 30s");
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    const std::string_view text = value.node().text;
    const bool has_parts =
        text.find_first_of("0123456789", text.find_first_of("dhm:")) != std::string_view::npos;
    const auto time = has_parts ? parse_time(text) : std::nullopt; // As in 1m30s.
    return time ? in_seconds(*time) : read(value, context);
  };
  return type;
}

ValueType<double> decibels_type(std::string_view unit, double low, double high) {
  return unit_type({{lower_case(unit), 1}}, low, high,
                   fmt::format("a number of {} from {} to {}", unit, low, high));
}

ValueType<double> acceleration_type() {
  ValueType<double> type =
      unit_type({}, 1e-9, limits::metres, "an acceleration above 0 in m/s2, as in 2");
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    Node number = value.node();
    for (const std::string_view unit : {"m/s2", "m/s^2", "m/s²"}) {
      if (number.text.ends_with(unit)) {
        number.text = without_blanks(number.text.substr(0, number.text.size() - unit.size()));
      }
    }
    return read(Value{number, value.name()}, context);
  };
  return type;
}

ValueType<double> length_type(double low, double high) {
  return unit_type(length_units, low, high,
                   low < 0 ? fmt::format("metres, up to {:g} either way", high)
                           : fmt::format("metres, from {:g} to {:g}", low, high));
}

ValueType<Point> point_type() {
  static constexpr std::string_view wanted = "a position in metres, as [x, y] or [x, y, z]";
  ValueType<std::vector<double>> list =
      list_type(length_type(-limits::metres, limits::metres), wanted);
  list.schema.update({{"minItems", 2}, {"maxItems", 3}});
  return {[read = list.read](const Value& value, ReadContext& context) {
            const std::vector<double> parts = read(value, context);
            if (parts.size() < 2 || parts.size() > 3) {
              value.refuse(wanted);
            }
            return Point{parts[0], parts[1], parts.size() > 2 ? parts[2] : 0};
          },
          [write = list.write](Point point) {
            return point.z == 0 ? write({point.x, point.y}) : write({point.x, point.y, point.z});
          },
          list.schema};
}

} // namespace covey
