#pragma once

#include "studies/hunt/lab.hpp"

namespace covey {

/// A trial that fails, and how.
struct Failure {
  Trial trial;
  Ending ending;
  bool deterministic = true;
  bool shrunk = false; ///< No fault can be left out, or made milder in any way that was tried.
  std::optional<Ending> other_ending; ///< What a run that is not deterministic also did.
};

/// Runs a failure again to see that it repeats, and if so makes it as small as it can. If the
/// options end that early, the result is the smallest so far.
Failure shrink(const Scenario& scenario, const Trial& trial, const Ending& ending,
               const SweepOptions& options);

} // namespace covey
