#pragma once

#include "util/json.hpp"

#include "report/report.hpp"

/// What web/run.js is given.
namespace covey {

/// What never changes in a run.
Json setup_data(const ReplayBuffer& buffer);

/// What does.
Json details_data(const ReplayBuffer& buffer, const RunDetails& details);

} // namespace covey
