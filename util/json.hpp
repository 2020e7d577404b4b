#pragma once

#include <string>
#include <vector>

#include <boost/json/array.hpp>

#include "util/encoding.hpp"

namespace covey {

/// Texts as a list, with what is not UTF-8 replaced.
inline boost::json::array json_texts(const std::vector<std::string>& texts) {
  boost::json::array list;
  for (const std::string& text : texts) {
    list.emplace_back(valid_utf8(text));
  }
  return list;
}

} // namespace covey
