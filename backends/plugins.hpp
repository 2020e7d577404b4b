#pragma once

#include <string_view>

namespace covey {

/// The function `covey_NAME` of a plugin, which is a library of its own, so that the
/// program needs none of what the part needs. Throws `InputError`, which begins with `need` and
/// says how to get the part, if this build lacks it.
void* load_plugin(std::string_view name, std::string_view need);

/// Lets worlds with physics load that part.
void register_physics_plugin();

} // namespace covey
