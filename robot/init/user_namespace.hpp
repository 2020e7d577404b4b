#pragma once

namespace covey {

/// Makes this process root of a new user namespace. Outside it, the process is then never root.
/// Throws `RunError`, with the setting to change.
void enter_user_namespace();

/// What to do if the system refuses a namespace or a mount.
const char* namespace_remedy();

} // namespace covey
