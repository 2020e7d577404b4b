#pragma once

#include <string>

#include "cli/arguments.hpp"
#include "cli/output/json.hpp"
#include "studies/sweep/statistics.hpp"

namespace covey {

/// A sweep's result, with what only the command line knows about it.
struct SweepSummary {
  SweepResult result;
  std::uint64_t first_seed = 0;
  std::uint64_t runs_per_variant = 0;
  double seconds = 0;

  std::uint64_t runs() const { return result.runs(); }
  std::uint64_t count(Outcome outcome) const;
  bool complete() const { return runs() == runs_per_variant * result.variants.size(); }

  std::string to_text() const;
  Json to_json() const;
  Exit exit_status() const;
};

} // namespace covey
