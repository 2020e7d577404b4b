#pragma once

#include <string>
#include <string_view>

#include "util/json.hpp"

namespace covey {

/// One file that works offline: web/`view`.html with its style, its scripts and `data`.
std::string make_page(std::string_view view, const Json& data);

/// The same without scripts. `body` is HTML.
std::string make_plain_page(std::string_view title, std::string_view body);

/// Any text, as an element or an attribute can hold it.
std::string html_text(std::string_view text);

} // namespace covey
