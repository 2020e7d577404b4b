#include "config/movement/csv_columns.hpp"

#include "util/text.hpp"

namespace covey {
namespace {

using Names = std::vector<std::string>;

/// The names of one axis in metres, in the order in which they are preferred.
Names names_of_axis(const std::string& axis, int index) {
  Names names{axis,
              "vehicle_" + axis,
              "t" + axis,
              "p_rs_r_" + axis,
              "position[" + std::to_string(index) + "]",
              "p" + axis,
              "pos_" + axis,
              "position_" + axis};
  for (const char* message : {"pose.pose.position.", "pose.position.", "transform.translation.",
                              "position.", "point.", ""}) {
    names.push_back(std::string{"field."} + message + axis);
  }
  return names;
}

/// Without one of those units, in brackets or after an underscore.
std::string without_unit(std::string name, std::initializer_list<std::string> units) {
  for (const std::string& unit : units) {
    for (const std::string& end : {"(" + unit + ")", "[" + unit + "]", "_" + unit}) {
      if (name.ends_with(end)) {
        return std::string{without_blanks(name.erase(name.size() - end.size()))};
      }
    }
  }
  return name;
}

/// Those of the first of `wanted` that the header has.
std::vector<std::size_t> places_named(const Names& header, const Names& wanted,
                                      std::initializer_list<std::string> units) {
  Names plain;
  std::ranges::transform(header, std::back_inserter(plain),
                         [&](const std::string& name) { return without_unit(name, units); });
  std::vector<std::size_t> places;
  for (auto name = wanted.begin(); name != wanted.end() && places.empty(); ++name) {
    for (std::size_t place = 0; place < plain.size(); ++place) {
      if (plain[place] == *name) {
        places.push_back(place);
      }
    }
  }
  return places;
}

void find_time(const Names& header, CsvColumns& columns) {
  std::vector<std::size_t>& places = columns.places[CsvColumns::time];
  places =
      places_named(header, {"time", "t", "timestamp", "timestep_time", "#timestamp"}, {"s", "m"});
  if (!places.empty()) {
    const std::string& name = header[places.front()];
    columns.time_unit =
        without_unit(name, {"s"}) != name ? std::optional{TimeUnit::s} : std::nullopt;
    return;
  }
  for (const auto& [unit, suffix, names] :
       {std::tuple{TimeUnit::ms, "ms", Names{"timems", "time_boot_ms"}},
        {TimeUnit::us, "us", {"timeus", "time_usec"}},
        {TimeUnit::ns, "ns", {"%time"}}}) {
    places = places_named(header, {"time", "t", "timestamp", "#timestamp"}, {suffix});
    places = places.empty() ? places_named(header, names, {}) : places;
    if (!places.empty()) {
      columns.time_unit = unit;
      return;
    }
  }
}

} // namespace

CsvColumns::CsvColumns(std::span<const std::string_view> header) {
  Names lower;
  std::ranges::transform(header, std::back_inserter(lower),
                         [](std::string_view name) { return lower_case(name); });
  Names joined = lower; // A spreadsheet's user may have made words of them.
  for (std::string& name : joined) {
    name = without_unit(name, {"m"});
    std::ranges::replace(name, ' ', '_');
  }
  const auto has_any = [&](const Names& wanted) {
    return !places_named(joined, wanted, {}).empty();
  };
  find_time(lower, *this);
  places[id] =
      places_named(lower, {"id", "node", "node_id", "agent", "robot", "vehicle_id"}, {"s", "m"});
  for (int index = 0; const Column axis : {x, y, z}) {
    places.at(axis) =
        places_named(lower, names_of_axis(std::string{names.at(axis)}, index++), {"s", "m"});
  }
  if (!has(x) && !has(y)) {
    places[x] =
        places_named(lower, {"longitude", "lon", "lng", "long", "field.longitude"}, {"deg", "°"});
    places[y] = places_named(lower, {"latitude", "lat", "field.latitude"}, {"deg", "°"});
    coordinates = Coordinates::degrees;
  }
  if (!has(z)) {
    places[z] = places_named(
        lower, {"altitude", "alt", "altitude_msl", "elevation", "ele", "height", "field.altitude"},
        {"m"});
  }
  if (has(id)) {
    return;
  }
  tool = has_any({"%time"})                   ? "rostopic"
         : has_any({"p_rs_r_x"})              ? "EuRoC"
         : has_any({"tx"}) && has_any({"qw"}) ? "TUM"
                                              : "";
  for (const auto& [name, least] :
       {std::pair{"field.status.status", 0}, {"xy_valid", 1}, {"fix_type", 2}}) {
    if (const std::vector<std::size_t> found = places_named(joined, {name}, {}); !found.empty()) {
      validity = {found.front(), least};
    }
  }
  if (tool == "EuRoC") {
    time_unit = time_unit.value_or(TimeUnit::ns);
  }
  if (has_any({"timestamp"}) &&
      has_any({"timestamp_sample", "xy_valid", "ref_lat", "eph", "alt_ellipsoid"})) {
    tool = "PX4";
    time_unit = TimeUnit::us;
    coordinates = coordinates.value_or(Coordinates::ned);
  }
}

std::size_t CsvColumns::score() const {
  return static_cast<std::size_t>(std::ranges::count_if(
      std::array{time, id, x, y}, [&](Column column) { return has(column); }));
}

} // namespace covey
