#pragma once

#include <optional>

#include <boost/json/array.hpp>
#include <boost/json/object.hpp>

#include "util/json.hpp"

namespace covey {

/// Prints one JSON object as a line.
void print_json(const boost::json::object& object);

/// What a value on the command line means, in YAML.
boost::json::value json_of_yaml(const std::string& text);

template <class T>
boost::json::value or_null(const std::optional<T>& value) {
  return value ? boost::json::value(*value) : boost::json::value(nullptr);
}

} // namespace covey
