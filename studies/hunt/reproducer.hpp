#pragma once

#include <string>

#include "studies/hunt/failure.hpp"

namespace covey {

inline constexpr std::string_view reproducer_magic = "# Found by `covey hunt`";

/// A scenario that repeats a failure: `root`, which was read from the file `source` as `scenario`,
/// with the failure's seed and faults. Its paths count from the file `target`.
std::string reproducer(Node root, const std::string& source, const Scenario& scenario,
                       const Failure& failure, const std::string& target,
                       const std::string& command);

} // namespace covey
