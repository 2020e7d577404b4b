#include "config/yaml/parser.hpp"

#include <algorithm>
#include <sstream>

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/node/node.h>
#include <yaml-cpp/parser.h>

#include "config/yaml/json_parser.hpp"
#include "config/yaml/scalar_spans.hpp"
#include "config/yaml/value.hpp"
#include "util/encoding.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

constexpr std::string_view core_tags = "tag:yaml.org,2002:";

std::size_t line_of(const YAML::Mark& mark) {
  return static_cast<std::size_t>(std::max(mark.line, 0));
}

Place place_of(const YAML::Mark& mark, const SourceText& source) {
  return source.place_of(line_of(mark), static_cast<std::size_t>(std::max(mark.column, 0)));
}

/// Makes a node what a tag such as !!str says that it is.
Node with_tag(Node node, std::string_view tag) {
  const bool scalar = node.kind == Node::Kind::scalar;
  const std::string_view type = tag.starts_with(core_tags) ? tag.substr(core_tags.size()) : "";
  node.quoted = scalar && (tag == "!" || type == "str");
  if (scalar && type == "null") {
    return {.place = node.place};
  }
  const bool fits = tag.empty() || tag == "?" || tag == "!" || node.quoted ||
                    ((type == "int" || type == "float") && Value{node}.is_number()) ||
                    (type == "bool" && Value{node}.is_flag()) ||
                    (type == "merge" && node.text == "<<") ||
                    (!scalar && type == (node.kind == Node::Kind::map ? "map" : "seq"));
  if (!fits) {
    node.place.fail(
        fmt::format("the tag {} has no meaning here; remove it",
                    excerpt(type.empty() ? std::string{tag} : fmt::format("!!{}", type))));
  }
  return node;
}

/// Hands yaml-cpp's events to the builder.
class EventAdapter final : public YAML::EventHandler {
public:
  EventAdapter(const SourceText& source, const ScalarSpans& spans, TreeBuilder& builder)
      : source_(source), spans_(spans), builder_(builder) {}

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    builder_.add({.place = place_of(mark, source_)}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    builder_.add_alias(anchor, place_of(mark, source_));
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    source_.refuse_legacy_bytes(value, line_of(mark));
    // For the escapes \_ and \N, yaml-cpp gives only the last byte of U+00A0 and U+0085.
    const auto complete = [](char byte) {
      return byte == '\xA0' || byte == '\x85' ? std::string{'\xC2', byte} : std::string{};
    };
    Node node = with_tag({.kind = Node::Kind::scalar,
                          .text = mend_utf8(value, complete),
                          .place = place_of(mark, source_)},
                         tag);
    node.block = node.quoted && spans_.has_block(line_of(mark));
    node.comments = node.quoted ? spans_.comments_below(line_of(mark)) : nullptr;
    builder_.add(std::move(node), anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    builder_.open(with_tag({.kind = Node::Kind::list,
                            .place = place_of(mark, source_),
                            .comments = spans_.comments_below(line_of(mark))},
                           tag),
                  anchor);
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    builder_.open(with_tag({.kind = Node::Kind::map, .place = place_of(mark, source_)}, tag),
                  anchor);
  }

  void OnSequenceEnd() override { builder_.close(); }
  void OnMapEnd() override { builder_.close(); }

private:
  const SourceText& source_;
  const ScalarSpans& spans_;
  TreeBuilder& builder_;
};

// yaml-cpp takes a tab for indentation in some places and skips it in others.
void refuse_tabs(const SourceText& source, const ScalarSpans& spans) {
  std::ptrdiff_t open_brackets = 0;
  for (std::size_t number = 0; number < source.lines(); ++number) {
    const std::string_view line = source.line(number);
    const std::size_t start = source.offset_of(number);
    const std::size_t indent = line.find_first_not_of(" \t");
    if (open_brackets <= 0 && line.find('\t') < indent && indent != std::string_view::npos &&
        line[indent] != '#' && !spans.covers(start)) {
      source.place_of(number, line.find('\t'))
          .fail("a tab indents this line, which YAML forbids; use spaces");
    }
    for (std::size_t i = 0; i < line.size() && (line[i] != '#' || spans.covers(start + i)); ++i) {
      const char letter = spans.covers(start + i) ? ' ' : line[i];
      open_brackets += letter == '[' || letter == '{' ? 1 : 0;
      open_brackets -= letter == ']' || letter == '}' ? 1 : 0;
    }
  }
}

/// Names what comes along when text is pasted from a page, if that may be why it does not parse.
void blame_pasting(const SourceText& source) {
  for (std::size_t number = 0; number < source.lines(); ++number) {
    const std::string_view line = source.line(number);
    if (line.starts_with("```")) {
      source.place_of(number).fail("this is a Markdown fence, not YAML; remove it and its partner");
    }
    if (line.substr(0, line.find_first_of("#\"'")).find("\u00A0") != std::string_view::npos) {
      source.place_of(number).fail("this line has a no-break space; replace it with a plain one");
    }
  }
}

std::string_view remedy_for(const YAML::Exception& error, const SourceText& source) {
  const auto says = [&](std::string_view word) {
    return error.msg.find(word) != std::string::npos;
  };
  if (says("escape") || says("hex number")) {
    return "in double quotes a backslash starts an escape, so write / between folders, or use "
           "single quotes";
  }
  if (says("anchor is not defined")) {
    return "an alias such as *base needs a &base above it; check its spelling";
  }
  // The error often shows only on the line after the slip.
  const std::size_t last = std::min(line_of(error.mark), source.lines() - 1);
  for (std::size_t number = last - std::min<std::size_t>(last, 1); number <= last; ++number) {
    const std::string_view line = without_blanks(source.line(number));
    if (line.starts_with('.') && line.find_first_not_of(".#") == std::string_view::npos) {
      return "if this is a drawn map, indent each row like the first";
    }
    if (line.starts_with("//") || line.find(" // ") != std::string_view::npos) {
      return "a comment begins with #, not with //";
    }
  }
  return "check the indentation, brackets and quotes up to here";
}

void parse_as_yaml(const SourceText& source, TreeBuilder& builder) {
  refuse_control_characters(source.text(), source.source());
  const ScalarSpans spans{source};
  refuse_tabs(source, spans);
  EventAdapter adapter{source, spans, builder};
  std::istringstream stream{spans.text_for_parser()};
  try {
    YAML::Parser parser{stream};
    // After a stray comma yaml-cpp yields empty documents for ever.
    constexpr int most_documents = 3;
    for (int count = 0; parser.HandleNextDocument(adapter); ++count) {
      if (count == most_documents) {
        source.place_of(0).fail("text follows the end of the document; look for a stray comma");
      }
    }
  } catch (const YAML::Exception& error) {
    blame_pasting(source);
    place_of(error.mark, source)
        .fail(fmt::format("this is not valid YAML ({}); {}", excerpt(error.msg),
                          remedy_for(error, source)));
  }
}

Node parse(const SourceText& source) {
  TreeBuilder builder{source.place_of(0), source.text().size()};
  if (!parse_as_json(source, builder)) {
    parse_as_yaml(source, builder);
  }
  return builder.take_root();
}

} // namespace

Node parse_yaml(std::string_view bytes, const std::string& source) {
  return parse({bytes, source, true});
}

Node parse_yaml_argument(std::string_view text, const std::string& source) {
  return parse({text, source, false});
}

} // namespace covey
