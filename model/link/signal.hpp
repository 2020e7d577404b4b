#pragma once

#include "model/scenario.hpp"

namespace covey {

/// The same both ways.
LinkQuality quality_between(const Scenario& scenario, Point a, Point b);

/// The strength with which one message arrives over that link. The radio must have `path_loss`.
double faded_power_dbm(const Radio& radio, const LinkQuality& link, const Draws& draws,
                       const DrawKey& key);

/// How far away the mean power is `margin_db` below the sensitivity. Likewise.
double metres_to_sensitivity(const Radio& radio, double margin_db = 0);

/// Beyond this, next to nothing would arrive. Likewise.
double default_range_in_metres(const Radio& radio);

} // namespace covey
