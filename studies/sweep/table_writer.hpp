#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "studies/sweep/table_reader.hpp"
#include "util/output_file.hpp"

namespace covey {

/// Writes a sweep's runs as they finish, so that a killed sweep keeps them, and puts them in order
/// at the end.
class TableWriter {
public:
  /// `study` must outlive this. Throws `InputError`.
  TableWriter(const std::string& path, const Study& study, std::set<std::string> metrics);

  /// Adds the runs that the file has to `result`, and keeps them. Throws `InputError`, with the
  /// file untouched, if any is not of this study. A table in an older or a spreadsheet's form is
  /// written anew; this then returns where the original is kept.
  std::optional<std::string> resume(SweepResult& result);

  /// Instead of `resume`: copies what the file holds, and returns where, if it holds anything.
  std::optional<std::string> set_aside() const;

  /// The runs that the file lacks.
  std::deque<Batch> missing() const;

  /// These throw `RunError`.
  void append(const BatchResult& made);
  void finish();

private:
  /// Rows that follow each other in the study and in the file.
  struct Extent {
    std::uint64_t rows = 0;
    std::uint64_t offset = 0;
    std::uint64_t bytes = 0;
  };

  /// What all rows of a variant share, as it is written.
  struct CellFields {
    std::string name;
    std::string middle;
    std::string fingerprint;
  };

  std::uint64_t variant_of(const TableRow& row, const TableReader& reader) const;
  void write_row(std::string& text, std::uint64_t variant, std::uint64_t seed, const RunRecord& run,
                 const RunExtras& extras) const;

  /// Notes rows at the file's end. False if one of them is known already.
  bool note(std::uint64_t variant, std::uint64_t first, std::uint64_t rows, std::uint64_t bytes);
  std::string header() const;

  /// Empties the file, and fills it with the rows of another, in today's form and columns.
  void copy_rows_from(const std::string& other);

  /// Adds columns for any new metrics, which a checker may give at any time.
  void widen_for(const BatchResult& made);
  void begin();
  void rewrite_in_order();

  std::string path_;
  const Study& study_;
  OutputFile file_;
  std::set<std::string> metrics_;
  std::vector<CellFields> cells_; ///< By variant.
  std::map<std::vector<std::string>, std::uint64_t> by_values_;
  std::map<std::uint64_t, Extent> extents_; ///< By the place of their first row in the study.
  std::uint64_t size_ = 0;
};

} // namespace covey
