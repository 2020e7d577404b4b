#pragma once

#include "studies/hunt/trial_executor.hpp"

namespace covey {

/// A trial that fails, and how.
struct Failure {
  Trial trial;
  TrialResult result;
  bool deterministic = true;
  bool shrunk = false; ///< No fault can be left out, or made weaker in any way that was tried.
  std::optional<TrialResult> other_result; ///< What a run that is not deterministic also did.
  std::vector<std::string> victims; ///< By fault, as `victims_text` gives them. It may be empty.
};

/// Runs a failure again to see that it repeats, and if so makes it as small as it can. If the
/// options end that early, the result is the smallest so far.
Failure shrink(const Scenario& scenario, const Trial& trial, const TrialResult& result,
               const SweepOptions& options);

} // namespace covey
