#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The names under `file`, which is one or a list.
std::vector<Value> movement_files_in(const Value& file);

/// Gives a `mobility` with a `file` or a `text` its tracks, in metres and seconds. Its other keys
/// must have been read. Throws `InputError`.
void read_movement_source(const Value& value, Mobility& mobility, ReadContext& context);

} // namespace covey
