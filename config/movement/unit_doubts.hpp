#pragma once

#include "config/movement/movement_file.hpp"

namespace covey {

/// Why a file that names no units is hardly in seconds and metres, and which key settles it; or
/// nothing.
std::string doubt_about_units(const MovementFile& file);

} // namespace covey
