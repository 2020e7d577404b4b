#pragma once

#include <boost/json/object.hpp>

#include "report/report.hpp"

/// What web/run.js is given.
namespace covey {

/// What never changes in a run.
boost::json::object setup_data(const ReplayBuffer& buffer);

/// What does.
boost::json::object details_data(const ReplayBuffer& buffer, const RunDetails& details);

} // namespace covey
