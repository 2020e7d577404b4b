#pragma once

#include "config/movement/movement_file.hpp"

namespace covey {

/// What a table's header says.
struct CsvColumns {
  enum Column : std::uint8_t { time, id, x, y, z };
  static constexpr std::array<std::string_view, 5> names{"time", "id", "x", "y", "z"};

  CsvColumns() = default;
  explicit CsvColumns(std::span<const std::string_view> header);

  bool has(Column column) const { return !places.at(column).empty(); }
  std::size_t place(Column column) const { return places.at(column).front(); }

  /// Whether it has the time, x and y.
  bool suffices() const { return has(time) && has(x) && has(y); }

  /// For choosing among lines and separators: the more, the likelier it is the header.
  std::size_t score() const;

  std::array<std::vector<std::size_t>, names.size()> places; ///< By column. A name may repeat.

  /// The place of a column that tells whether a row has a fix, and its least value for one.
  std::optional<std::pair<std::size_t, double>> validity;

  std::optional<TimeUnit> time_unit;
  std::optional<Coordinates> coordinates;
  std::string_view tool; ///< That wrote it, if the header shows one.
};

} // namespace covey
