#pragma once

#include "config/keys/key.hpp"
#include "model/faults/fault.hpp"

namespace covey {

/// The keys by which a fault names events in place of times: `for`, `when`, and on links `match`
/// and `nth`. They are read after `from` and `until`.
std::vector<ScenarioKey<Fault>> event_keys(const FaultKind& kind);

} // namespace covey
