#pragma once

#include <string>
#include <vector>

#include "config/scenario_reader.hpp"
#include "model/result.hpp"
#include "studies/sweep/axis.hpp"

namespace covey {

/// One cell of a sweep: a value for each varied key, and the scenario that they make.
struct Variant {
  std::vector<std::string> values;
  Scenario scenario;
};

/// What a sweep is to run. Run `i` of each variant has the seed `first_seed + i`.
struct Study {
  std::vector<std::string> keys;
  std::vector<Variant> variants; ///< The last key varies fastest.
  std::uint64_t first_seed = 1;
  std::uint64_t runs = 0; ///< Of each variant.
  Remarks remarks;
};

/// Checks every variant of `base`, which is from the file `path`. The seed is the scenario's.
/// Throws `InputError`.
Study read_study(const Node& base, const std::string& path, const std::vector<Axis>& axes);

/// Tells scenarios apart that differ in more than their seed and their programs' folders.
std::uint32_t fingerprint(const Scenario& scenario);

/// A sweep has a metric for each `sometimes`, which is 1 in a run that met it, and else 0.
inline std::string sometimes_column(std::size_t index) {
  return "sometimes." + std::to_string(index);
}
/// A table has a latency's seconds in a column of this name, with blanks between them.
inline constexpr std::string_view samples_suffix = ".samples";
/// Those that a table of the scenario has for its metrics.
std::vector<std::string> metric_columns_of(const Scenario& scenario);

/// Runs `first` and up of one variant.
struct Batch {
  std::uint64_t variant = 0;
  std::uint64_t first = 0;
  std::uint64_t count = 0;
};

/// What a sweep keeps of a run.
struct RunRecord {
  Outcome outcome{};
  Step steps = 0;
  std::uint64_t sent = 0;
  std::uint64_t delivered = 0;
  std::uint64_t dropped = 0;
  bool is_in_doubt = false;  ///< It met a limit of virtual time.
  bool has_warnings = false; ///< Others, of its programs, though it passed.
};

/// The rest of that, which has no fixed size.
struct RunExtras {
  std::string reason; ///< Short and on one line; empty for a success.
  Metrics metrics;
  Latencies latencies;
};

/// The runs of a batch that were made: its first ones, or all.
struct BatchResult {
  Batch batch;
  std::vector<RunRecord> records;
  std::vector<RunExtras> extras; ///< By record.
  std::string error;             ///< Why the first of them that broke did so.

  /// Its reason is that of the run's verdict, in full.
  void add(const RunRecord& record, RunExtras more);
};

} // namespace covey
