#include "config/yaml/emitter.hpp"

#include <algorithm>
#include <cmath>

#include <boost/locale/encoding_utf.hpp>
#include <yaml-cpp/emitter.h>

#include "config/yaml/value.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"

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

/// yaml-cpp writes U+FFFD for each of Unicode's noncharacters too.
bool is_written_as_replacement(char32_t code) {
  return code == 0xFFFD || (code & 0xFFFEU) == 0xFFFE || (code >= 0xFDD0 && code <= 0xFDEF);
}

/// Puts the true characters back in place of the escapes of U+FFFD, in order, and adds the space
/// that yaml-cpp leaves out after the ? of a long key.
std::string mend_output(std::string_view yaml, std::u32string_view codes) {
  constexpr std::string_view replacement = "\\ufffd";
  std::string text;
  for (bool quoted = false; !yaml.empty();) {
    std::size_t length = yaml[0] == '\\' ? 2 : 1;
    quoted = quoted != (yaml[0] == '"');
    if (!codes.empty() && yaml.starts_with(replacement)) {
      const std::uint32_t code = codes[0];
      text += code > 0xFFFF ? fmt::format("\\U{:08x}", code) : fmt::format("\\u{:04x}", code);
      codes.remove_prefix(1);
      length = replacement.size();
    } else {
      text += !quoted && yaml.starts_with("?\"") ? "? " : yaml.substr(0, length);
    }
    yaml.remove_prefix(std::min(length, yaml.size()));
  }
  return text;
}

void emit(YAML::Emitter& out, const Node& node, std::u32string& replaced) {
  const bool map = node.kind == Node::Kind::map;
  if (node.kind == Node::Kind::null) {
    out << YAML::LowerNull << YAML::Null;
  } else if (node.kind == Node::Kind::scalar) {
    std::ranges::copy_if(boost::locale::conv::utf_to_utf<char32_t>(valid_utf8(node.text)),
                         std::back_inserter(replaced), is_written_as_replacement);
    out << (needs_no_quotes(node) ? YAML::Auto : YAML::DoubleQuoted) << valid_utf8(node.text);
  } else {
    out << (node.block && !node.items.empty() ? YAML::Block : YAML::Flow)
        << (map ? YAML::BeginMap : YAML::BeginSeq);
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      if (map) {
        // A key without ? has at most 1024 characters, and an escape makes up to 4 of a byte.
        if (node.keys[i].text.size() > 250 && to_yaml(node.keys[i]).size() > 1020) {
          out << YAML::LongKey;
        }
        emit(out, node.keys[i], replaced);
      }
      emit(out, node.items[i], replaced);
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
  std::u32string replaced;
  emit(out, node, replaced);
  return mend_output(out.c_str(), replaced);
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
    return is_integer(node.text) && node.text[0] != '+' && std::abs(value.number()) >= 0x1p53
               ? verbatim_json(node.text)
               : Json(value.number());
  }
  if (value.is_flag()) {
    return value.flag();
  }
  return value.empty() ? Json(nullptr) : Json(node.text);
}

} // namespace covey
