#include "cli/output/json.hpp"

#include <boost/json/serialize.hpp>
#include <fmt/format.h>

#include "cli/output/console.hpp"
#include "config/yaml/value.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

namespace json = boost::json;

/// Boost.JSON would write 0.25 as 2.5E-1.
std::string serialize_plainly(const json::value& value) {
  std::vector<std::string> parts;
  if (const json::object* object = value.if_object()) {
    for (const auto& [key, entry] : *object) {
      parts.push_back(json::serialize(key) + ":" + serialize_plainly(entry));
    }
    return fmt::format("{{{}}}", fmt::join(parts, ","));
  }
  if (const json::array* array = value.if_array()) {
    std::ranges::transform(*array, std::back_inserter(parts), serialize_plainly);
    return fmt::format("[{}]", fmt::join(parts, ","));
  }
  return value.is_double() ? format_number(value.get_double()) : json::serialize(value);
}

json::value json_of(const Node& node) {
  const Value value{node};
  if (value.is_list()) {
    json::array list;
    std::ranges::transform(node.items, std::back_inserter(list), json_of);
    return list;
  }
  if (value.is_map()) {
    json::object map;
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      map[valid_utf8(node.keys[i].text)] = json_of(node.items[i]);
    }
    return map;
  }
  if (value.is_number()) {
    return value.number();
  }
  if (value.is_flag()) {
    return value.flag();
  }
  return value.empty() ? json::value(nullptr) : json::value(valid_utf8(node.text));
}

} // namespace

void print_json(const json::object& object) { print(serialize_plainly(object) + "\n"); }

json::value json_of_yaml(const std::string& text) {
  return json_of(parse_yaml_argument(text, "a value"));
}

} // namespace covey
