#pragma once

#include "studies/sweep/statistics.hpp"
#include "studies/sweep/sweep.hpp"

namespace covey {

/// Where a sweep's runs go, and who hears of it.
struct SweepOutput {
  std::optional<std::string> table; ///< A CSV file.
  bool resume = false;              ///< Keeps the runs that the table has.
  std::function<void(std::string_view)> on_note = [](std::string_view) {};

  /// Called several times a second with the runs that are done. False ends the sweep early.
  std::function<bool(std::uint64_t done)> goes_on = [](std::uint64_t) { return true; };
};

/// Makes all runs of a study. Throws `InputError` and `RunError`.
SweepResult run_sweep_session(const Study& study, SweepOptions options, const SweepOutput& output);

} // namespace covey
