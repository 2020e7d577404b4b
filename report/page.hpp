#pragma once

#include <string>
#include <string_view>

#include "util/json.hpp"

namespace covey {

/// One file that works offline: web/`view`.html with its style, its scripts and `data`.
std::string make_page(std::string_view view, const Json& data);

} // namespace covey
