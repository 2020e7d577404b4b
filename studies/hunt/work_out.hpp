#pragma once

#include "studies/hunt/failure.hpp"
#include "studies/hunt/search.hpp"

namespace covey {

/// Takes a failure from its find to what is saved: checks that it repeats, shrinks it, names its
/// events, and sees what each fault did. The options can end only the shrinking, since the rest
/// takes a few runs and nothing can be told without it.
Failure work_out(const Scenario& scenario, Failure failure, const SearchOptions& options);

/// Runs a trial as it is, and sees what each fault did. None if it passes, or the options end it.
std::optional<Failure> look_into(const Scenario& scenario, const Trial& trial,
                                 const SweepOptions& options);

} // namespace covey
