#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The values of `min_separation`, `stays_within` and `reaches`, under `expect`.
ValueType<SeparationRule> separation_rule_type();
ValueType<std::array<Point, 2>> box_type();
ValueType<std::vector<Destination>> destinations_type();

} // namespace covey
