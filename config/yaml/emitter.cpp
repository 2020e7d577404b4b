#include "config/yaml/emitter.hpp"

#include <algorithm>

#include <yaml-cpp/emitter.h>

#include "config/yaml/value.hpp"
#include "util/encoding.hpp"

namespace covey {

namespace {

// Quotes would turn a number or a flag into text.
bool needs_no_quotes(const Node& node) {
  return !node.quoted && node.text != "-" &&
         std::ranges::all_of(node.text, [](unsigned char letter) {
           return std::isalnum(letter) != 0 ||
                  std::string_view{"_.+-/"}.find(static_cast<char>(letter)) !=
                      std::string_view::npos;
         });
}

void emit(YAML::Emitter& out, const Node& node) {
  const bool map = node.kind == Node::Kind::map;
  if (node.kind == Node::Kind::null) {
    out << YAML::LowerNull << YAML::Null;
  } else if (node.kind == Node::Kind::scalar) {
    out << (needs_no_quotes(node) ? YAML::Auto : YAML::DoubleQuoted) << valid_utf8(node.text);
  } else {
    out << (node.block && !node.items.empty() ? YAML::Block : YAML::Flow)
        << (map ? YAML::BeginMap : YAML::BeginSeq);
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      if (map) {
        emit(out, node.keys[i]);
      }
      emit(out, node.items[i]);
    }
    out << (map ? YAML::EndMap : YAML::EndSeq);
  }
}

} // namespace

Node map_node(const std::vector<std::pair<std::string_view, Node>>& entries) {
  Node map{.kind = Node::Kind::map};
  for (const auto& [key, value] : entries) {
    add_entry(map, key, value);
  }
  return map;
}

void add_entry(Node& map, std::string_view key, Node value) {
  map.keys.push_back(plain_node(key));
  map.items.push_back(std::move(value));
}

std::string to_yaml(const Node& node) {
  YAML::Emitter out;
  out.SetOutputCharset(YAML::EscapeNonAscii);
  emit(out, node);
  return out.c_str();
}

Json to_json(const Node& node) {
  const Value value{node};
  if (value.is_list()) {
    return json_list(node.items, [](const Node& item) { return to_json(item); });
  }
  if (value.is_map()) {
    Json map = Json::object();
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      map[node.keys[i].text] = to_json(node.items[i]);
    }
    return map;
  }
  if (value.is_number()) {
    return value.number();
  }
  if (value.is_flag()) {
    return value.flag();
  }
  return value.empty() ? Json(nullptr) : Json(node.text);
}

} // namespace covey
