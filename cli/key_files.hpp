#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "cli/arguments.hpp"
#include "network/keys.hpp"

namespace covey {

/// A role's key from the folder of --keys, if that is given. Throws `InputError`.
std::optional<CurveKey> key_from(const Arguments& arguments, Role role);

/// A worker's key: from --keys, from --await-keys once it is there, or from the environment, out of
/// which it is then taken.
std::optional<CurveKey> agent_key_from(const Arguments& arguments,
                                       std::chrono::milliseconds timeout);

/// Writes a new key for each role, for the user's eyes only, and overwrites none.
void write_keys(const std::string& folder);

/// Makes keys for one run, and returns the world's. The others go into a folder that only the run's
/// containers share; that for control only if it is wanted.
CurveKey publish_keys(const std::string& folder, bool with_control);

} // namespace covey
