#pragma once

#include "config/keys/key.hpp"

namespace covey {

ValueType<Mobility> mobility_type();

/// Runs before a scenario's keys are read. Reads each group's `mobility`, and tells the context if
/// their bounds must make the world.
void read_mobility_ahead(const Value& top, ReadContext& context);

/// A movement file's part of a scenario that needs no other file.
Node mobility_with_text(const Group& group);

/// Throws `InputError` if a group's other keys do not go with its `mobility`.
void check_group_mobility(const Value& value, const Group& group, ReadContext& context);

} // namespace covey
