#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// A kind's name.
ValueType<const FaultKind*> fault_kind_type();

/// One fault, with the keys of all faults and those that its kind declares.
ValueType<Fault> fault_type();

/// What that type's schema refers to. It is large, so only `covey schema` makes it.
Json any_fault_schema();

/// Throws for `value` if the scenario has nothing that a fault of this kind could act on.
void check_kind_applies(const Value& value, const FaultKind& kind, const Scenario& scenario);

} // namespace covey
