#pragma once

#include "model/scenario.hpp"

namespace covey {

/// The same both ways.
LinkQuality quality_between(const Scenario& scenario, const Radio& radio, Point a, Point b);

/// The strength with which one message arrives over that link. The radio must have `path_loss`.
double faded_power_dbm(const Radio& radio, const LinkQuality& link, const Draws& draws,
                       const DrawKey& key);

/// How far away the mean power is `margin_db` below the sensitivity. Likewise.
double metres_to_sensitivity(const Radio& radio, double margin_db = 0);

/// Fading next to never makes a signal stronger than by this. Likewise.
inline double fading_margin_db(const Radio& radio) { return radio.path_loss->nakagami ? 10 : 0; }

/// Beyond this, next to nothing would arrive. Likewise.
double default_range_in_metres(const Radio& radio);

/// For `covey check`: its range and its channel.
std::string radio_summary(const Radio& radio, double cell_size);

} // namespace covey
