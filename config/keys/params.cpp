#include "config/keys/params.hpp"

#include "model/controllers/registry.hpp"

namespace covey {

namespace {

Param read_any_param(const Value& value) {
  if (value.is_flag()) {
    return value.flag();
  }
  if (value.is_map()) {
    Params entries;
    for (const Node& key : value.node().keys) {
      entries.emplace(key.text, read_any_param(value.find(key.text).value()));
    }
    return entries;
  }
  if (value.is_list()) {
    std::vector<Param> items;
    for (const Value& item : value.empty() ? std::vector<Value>{} : value.items("a list")) {
      items.push_back(read_any_param(item));
    }
    return items;
  }
  // What only looks like a number, such as 0,3 or 010, is an error here too.
  const std::string& text = value.node().text;
  const bool numeric =
      !value.node().quoted && text.find_first_not_of("0123456789,") == std::string::npos;
  return numeric || value.is_number() ? Param{value.number()} : Param{value.text()};
}

/// Reads a parameter as the type of its default.
Param read_param(const Value& value, const Param& fallback) {
  if (std::holds_alternative<bool>(fallback)) {
    return value.flag();
  }
  if (std::holds_alternative<double>(fallback)) {
    return value.number();
  }
  if (std::holds_alternative<std::string>(fallback)) {
    return value.text();
  }
  const bool map = std::holds_alternative<Params>(fallback);
  if (map ? !value.is_map() : !value.is_list()) {
    value.refuse(map ? "a map" : "a list");
  }
  return read_any_param(value);
}

void read_known_params(const Value& value, Params& params) {
  std::vector<std::string_view> names;
  for (const auto& [name, fallback] : params) {
    names.push_back(name);
  }
  const Fields fields = value.fields(names);
  for (auto& [name, param] : params) {
    if (const std::optional<Value> given = fields[name]) {
      param = read_param(*given, param);
    }
  }
}

Node param_node(const Param& param) {
  if (const auto* map = std::get_if<Params>(&param)) {
    return params_node(*map);
  }
  if (const auto* list = std::get_if<std::vector<Param>>(&param)) {
    return list_node(*list, param_node);
  }
  if (const auto* text = std::get_if<std::string>(&param)) {
    return text_node(*text);
  }
  return std::holds_alternative<bool>(param) ? plain_node(param.flag())
                                             : plain_node(param.number());
}

} // namespace

void read_params(const std::optional<Value>& given, std::uint32_t swarm, Group& group) {
  const ControllerType* type = find_controller(group.controller);
  if (type != nullptr && type->defaults) {
    group.params = type->defaults(swarm);
    if (given) {
      read_known_params(*given, group.params);
    }
  } else if (given && !given->empty()) {
    group.params = read_param(*given, Params{}).map();
  }
}

Node params_node(const Params& params) {
  Node map = map_node();
  for (const auto& [name, param] : params) {
    map.keys.push_back(text_node(name));
    map.items.push_back(param_node(param));
  }
  return map;
}

} // namespace covey
