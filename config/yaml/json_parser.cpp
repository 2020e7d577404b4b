#include "config/yaml/json_parser.hpp"

#include "config/yaml/scalar_spans.hpp"
#include "util/json.hpp"

namespace covey {

// The library checks the grammar and decodes strings. It tells no places, so the walk is ours.
bool parse_as_json(const SourceText& source, TreeBuilder& builder) {
  const std::string_view text = source.text();
  // It takes a zero byte for the end of the text, and would leave the rest unchecked.
  if (text.find('\0') != std::string_view::npos || !Json::accept(text)) {
    return false;
  }
  for (std::size_t at = 0;
       (at = text.find_first_not_of(" \t\n,:", at)) != std::string_view::npos;) {
    const Place place = source.place_at(at);
    std::size_t end = at + 1;
    if (text[at] == '{' || text[at] == '[') {
      builder.open({.kind = text[at] == '{' ? Node::Kind::map : Node::Kind::list, .place = place});
    } else if (text[at] == '}' || text[at] == ']') {
      builder.close();
    } else if (text[at] == '"') {
      end = end_of_quoted(text, at);
      const std::string_view spelling = text.substr(at, end - at);
      source.refuse_legacy_bytes(spelling, source.line_of(at));
      builder.add({.kind = Node::Kind::scalar,
                   .quoted = true,
                   .text = Json::parse(spelling).get<std::string>(),
                   .place = place});
    } else {
      end = text.find_first_of(" \t\n,]}", at);
      const std::string word{text.substr(at, end - at)};
      builder.add(word == "null" ? Node{.place = place}
                                 : Node{.kind = Node::Kind::scalar, .text = word, .place = place});
    }
    at = end;
  }
  return true;
}

} // namespace covey
