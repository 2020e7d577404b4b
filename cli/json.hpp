#pragma once

#include <optional>

#include <boost/json/array.hpp>
#include <boost/json/object.hpp>

namespace covey {

/// Prints one JSON object as a line.
void print_json(const boost::json::object& object);

/// Texts as a list, with what is not UTF-8 replaced.
boost::json::array json_texts(const std::vector<std::string>& texts);

/// What a value on the command line means, in YAML.
boost::json::value json_of_yaml(const std::string& text);

template <class T>
boost::json::value or_null(const std::optional<T>& value) {
  return value ? boost::json::value(*value) : boost::json::value(nullptr);
}

} // namespace covey
