#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// A kind's name.
ValueType<const FaultKind*> fault_kind_type();

/// One fault, with the keys of all faults and those that its kind declares.
ValueType<Fault> fault_type();

/// What that type's schema refers to. It is large, so only `covey schema` makes it.
Json any_fault_schema();

} // namespace covey
