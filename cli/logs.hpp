#pragma once

#include <string>

#include "cli/arguments.hpp"

namespace covey {

/// The folder for programs' standard error: that of --logs, which is made now, or a temporary one
/// that is made when a program first needs it.
std::string logs_from(const Arguments& arguments);

/// Says where a temporary folder is, if it came to be made.
void mention_logs(const Arguments& arguments, const std::string& folder);

} // namespace covey
