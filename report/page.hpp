#pragma once

#include <string>
#include <string_view>

#include <boost/json/object.hpp>

namespace covey {

/// One file that works offline: web/`view`.html with its style, its scripts and `data`.
std::string make_page(std::string_view view, const boost::json::object& data);

} // namespace covey
