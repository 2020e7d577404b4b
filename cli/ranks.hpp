#pragma once

#include "cli/arguments.hpp"
#include "studies/sweep/sweep.hpp"

namespace covey {

/// `sweep_options_from`, with the ranks if `mpirun` has started this process. Throws `InputError`.
SweepOptions ranked_options_from(const Arguments& arguments);

} // namespace covey
