#pragma once

#include "config/keys/key.hpp"

namespace covey {

const Section<Radio>& radio_keys();

/// Runs when the whole scenario has been read.
void check_radio_fits(const Value& top, const Scenario& scenario, ReadContext& context);

} // namespace covey
