#pragma once

#include "config/keys/key.hpp"

namespace covey {

const Section<Scenario>& clock_keys();
ScenarioKey<Scenario> clock_key(const KeyInfo& info);

/// Before a scenario's keys are read: gives unmodified programs their default clock, and refuses
/// one that they cannot have.
void choose_clock_for_programs(const Value& top, Scenario& scenario, ReadContext& context);

/// Likewise, paths and a shared channel count in seconds, so a step needs a length.
void choose_clock_for_seconds(const Value& top, Scenario& scenario, ReadContext& context);

} // namespace covey
