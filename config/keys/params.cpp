#include "config/keys/params.hpp"

#include <cmath>
#include <cstdlib>

#include "model/controllers/registry.hpp"
#include "model/limits.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

/// What other YAML readers take a plain word for, or nothing if it is text to all of them.
std::string_view other_meaning(std::string_view word) {
  const std::string lower =
      lower_case(word.substr(word.starts_with('-') || word.starts_with('+') ? 1 : 0));
  if (lower.size() == word.size() && (lower == "yes" || lower == "on")) {
    return "true";
  }
  if (lower.size() == word.size() && (lower == "no" || lower == "off")) {
    return "false";
  }
  std::string digits = lower;
  std::erase_if(digits, [](char letter) { return letter == '_' || letter == ':'; });
  char* end = nullptr;
  static_cast<void>(std::strtod(digits.c_str(), &end)); // This also takes 0x10 and 1e999.
  const bool numeric = !lower.empty() && std::isdigit(static_cast<unsigned char>(lower[0])) != 0 &&
                       (*end == 0 || ((digits.starts_with("0o") || digits.starts_with("0b")) &&
                                      is_integer(digits.substr(2))));
  return numeric || lower == ".inf" || lower == ".nan" ? "a finite decimal number" : "";
}

Param read_number_param(const Value& value) {
  Param param{value.number()};
  const std::string& text = value.node().text;
  if (is_integer(text) && std::abs(param.number()) >= 0x1p53) {
    param.exact = (text[0] == '-' ? "-" : "") + text.substr(text.find_first_not_of("+-0"));
  }
  return param;
}

Param read_scalar_param(const Value& value, Remarks& remarks) {
  const Node& node = value.node();
  if (value.is_flag()) {
    return value.flag();
  }
  // What only looks like a number, such as 0,3 or 010, is an error here too.
  if (value.is_number() ||
      (!node.quoted && node.text.find_first_not_of("0123456789,") == std::string::npos)) {
    return read_number_param(value);
  }
  if (const std::string_view meaning = node.quoted ? "" : other_meaning(node.text);
      !meaning.empty()) {
    remarks.warnings.push_back(
        fmt::format("{}: {} is the text {}; quote it if you mean that, or write {}",
                    node.place.str(), value.name(), excerpt(node.text), meaning));
  }
  return node.text;
}

/// In a block of text, a line that begins with # and is indented too little becomes a comment.
void warn_of_cut_block(const Node& key, const Value& value, Remarks& remarks) {
  if (const auto& comments = value.node().comments;
      comments && value.node().block && value.node().quoted &&
      comments->front().place.column > key.place.column) {
    remarks.warnings.push_back(fmt::format("{}: this line is a comment, and ends {}; if it belongs "
                                           "to that text, indent it like the rest",
                                           comments->front().place.str(), value.name()));
  }
}

Param read_any_param(const Value& value, Remarks& remarks, std::size_t depth) {
  if (!value.is_map() && !value.is_list()) {
    return value.empty() ? Param::null() : read_scalar_param(value, remarks);
  }
  if (depth > limits::params_depth) {
    value.node().place.fail(
        fmt::format("params nest more than {} deep; make them flatter", limits::params_depth));
  }
  if (value.is_map()) {
    Params entries;
    for (const auto& [key, entry] : value.entries()) {
      warn_of_cut_block(*key, entry, remarks);
      if (entry.node().kind == Node::Kind::null && !key->quoted &&
          (is_integer(key->text) || key->text.find(':') != std::string::npos)) {
        entry.fail(is_integer(key->text) ? "has no value; a decimal comma starts another key"
                                         : "has no value; a colon needs a space after it");
      }
      entries.emplace(key->text, read_any_param(entry, remarks, depth + 1));
    }
    return entries;
  }
  std::vector<Param> items;
  for (const Value& item : value.empty() ? std::vector<Value>{} : value.items("a list")) {
    items.push_back(read_any_param(item, remarks, depth + 1));
  }
  return items;
}

/// Reads a parameter as the type of its default.
Param read_param(const Value& value, const Param& fallback, Remarks& remarks, std::size_t depth) {
  if (std::holds_alternative<bool>(fallback)) {
    return value.flag();
  }
  if (std::holds_alternative<double>(fallback)) {
    return read_number_param(value);
  }
  if (std::holds_alternative<std::string>(fallback)) {
    return value.text();
  }
  const bool map = std::holds_alternative<Params>(fallback);
  if (!fallback.is_null() && (map ? !value.is_map() : !value.is_list())) {
    value.refuse(map ? "a map" : "a list");
  }
  return read_any_param(value, remarks, depth);
}

void read_known_params(const Value& value, Group& group, Remarks& remarks) {
  std::vector<std::string_view> names;
  for (const auto& [name, fallback] : group.params) {
    names.push_back(name);
  }
  const Fields fields =
      value.fields(names, fmt::format(", for the controller {}", group.controller));
  for (auto& [name, param] : group.params) {
    if (const std::optional<Value> given = fields[name]) {
      param = read_param(*given, param, remarks, 2);
    }
  }
}

Node param_node(const Param& param) {
  if (!param.exact.empty()) {
    return param.is_null() ? Node{} : plain_node(param.exact);
  }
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

void read_params(const std::optional<Value>& given, std::uint32_t swarm, Group& group,
                 Remarks& remarks) {
  const ControllerType* type = find_controller(group.controller);
  if (type != nullptr && type->defaults) {
    group.params = type->defaults(swarm);
    if (given) {
      read_known_params(*given, group, remarks);
    }
  } else if (given && !given->empty()) {
    group.params = read_param(*given, Params{}, remarks, 1).map();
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
