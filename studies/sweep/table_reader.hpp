#pragma once

#include <fstream>
#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "model/table_columns.hpp"
#include "studies/sweep/statistics.hpp"

namespace covey {

/// One run in a sweep's table.
struct TableRow {
  std::string scenario;
  std::uint64_t seed = 0;
  std::vector<std::string> values;
  std::uint32_t agents = 0;
  std::uint32_t open_cells = 0;
  RunRecord record;
  std::string fingerprint; ///< Of its scenario.
  RunExtras extras;
};

/// Reads a sweep's table row by row, also as a spreadsheet saves it, with columns moved or added.
/// Throws `InputError`.
class TableReader {
public:
  explicit TableReader(const std::string& path);

  /// `source` names the stream in errors.
  TableReader(std::unique_ptr<std::istream> stream, std::string source);

  const std::vector<std::string>& keys() const { return keys_; }

  /// The other columns whose names a metric could have. Their numbers count as metrics.
  const std::map<std::string, std::size_t>& metric_columns() const { return metric_places_; }

  /// Gives each row's values in that order from now on. False if the table has other keys.
  bool order_keys(const std::vector<std::string>& keys);

  /// False at the end, and at a last row that was cut off.
  bool next(TableRow& row);

  bool cut_off() const { return cut_off_; }

  /// Where the last row ended, and whether the file did so without a line end.
  std::uint64_t offset() const { return offset_; }
  bool at_end() const { return at_end_; }

  /// Throws an error about the last row.
  [[noreturn]] void fail(std::string_view problem) const;

private:
  void read_header();
  bool is_header() const;

  /// Takes the last row as a header, and returns its varied keys.
  std::vector<std::string> find_columns();
  bool read_fields();
  bool split_row();
  const std::string& field(table::Column column) const;
  /// Once the row has its metrics.
  void read_latencies(RunExtras& extras) const;
  std::uint64_t whole(table::Column column, std::uint64_t low, std::uint64_t high) const;

  std::unique_ptr<std::istream> stream_;
  std::string source_;
  std::vector<std::string> keys_;
  std::size_t width_ = 0;
  std::array<std::size_t, table::columns.size()> places_{}; ///< In a row.
  std::vector<std::size_t> key_places_;
  std::map<std::string, std::size_t> metric_places_;
  std::vector<std::string> fields_;
  char separator_ = ',';
  std::uint64_t line_ = 0;
  std::uint64_t offset_ = 0;
  bool at_end_ = false;
  bool cut_off_ = false;
};

/// Whether a file that begins with these bytes is a table, in any form.
bool looks_like_table(std::string_view start);

/// All of a table's runs, by cell, in the order of their first rows.
SweepResult read_table(TableReader& reader);

} // namespace covey
