#pragma once

#include <boost/json/object.hpp>

#include "studies/report/report.hpp"

/// What web/run.js is given.
namespace covey {

/// What never changes in a run.
boost::json::object stage_data(const Reel& reel);

/// What does.
boost::json::object story_data(const Reel& reel, const Story& story);

} // namespace covey
