#include "config/yaml/scalar_spans.hpp"

#include <algorithm>
#include <charconv>
#include <functional>
#include <optional>
#include <sstream>

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "util/text.hpp"

namespace covey {

namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Passes on only the scalars.
class ScalarListener final : public YAML::EventHandler {
public:
  using Listen = std::function<void(const YAML::Mark&, const std::string&)>;
  explicit ScalarListener(Listen listen) : listen_(std::move(listen)) {}

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                const std::string& value) override {
    listen_(mark, value);
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnSequenceStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/,
                       YAML::anchor_t /*anchor*/, YAML::EmitterStyle::value /*style*/) override {}
  void OnSequenceEnd() override {}
  void OnMapStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {}
  void OnMapEnd() override {}

private:
  Listen listen_;
};

constexpr std::size_t surrogate_pair_size = 12;

/// The character that `text` begins with, if it is spelled as JSON spells those above U+FFFF.
std::optional<std::uint32_t> surrogate_pair(std::string_view text) {
  const auto half = [&](std::size_t at, std::uint32_t first) -> std::optional<std::uint32_t> {
    std::uint32_t unit = 0;
    std::from_chars(text.begin() + at + 2, text.begin() + at + 6, unit, 16);
    return text.substr(at, 2) == "\\u" && unit - first < 0x400 ? std::optional{unit - first}
                                                               : std::nullopt;
  };
  const auto high = text.size() >= surrogate_pair_size ? half(0, 0xD800) : std::nullopt;
  const auto low = high ? half(6, 0xDC00) : std::nullopt;
  return high && low ? std::optional{0x10000 + (*high << 10U) + *low} : std::nullopt;
}

/// Skips a value's anchor and tag, and the comments among them.
std::size_t skip_properties(std::string_view text, std::size_t at) {
  while (at < text.size() && (text[at] == '&' || text[at] == '!' || text[at] == '#')) {
    at = text.find_first_not_of(" \t\n",
                                text.find_first_of(text[at] == '#' ? "\n" : " \t\n,]}", at));
  }
  return at;
}

} // namespace

std::size_t end_of_quoted(std::string_view text, std::size_t begin) {
  const char quote = text[begin];
  for (std::size_t at = begin + 1; at < text.size(); ++at) {
    if (quote == '"' ? text[at] == '\\' : text.substr(at, 2) == "''") {
      ++at;
    } else if (text[at] == quote) {
      return at + 1;
    }
  }
  return text.size(); // No closing quote ends a text, since a line end does.
}

ScalarSpans::ScalarSpans(const SourceText& source)
    : source_(source), styles_(source.text().size(), 0) {
  std::istringstream stream{text_for_parser()};
  ScalarListener listener{[&](const YAML::Mark& mark, const std::string& value) {
    const std::size_t begin = source.offset_of(static_cast<std::size_t>(mark.line),
                                               static_cast<std::size_t>(mark.column));
    add(skip_properties(source.text(), begin), value);
  }};
  try {
    YAML::Parser{stream}.HandleNextDocument(listener);
  } catch (const YAML::Exception&) { // The real pass reports it.
  }
  complete_ = true;
}

void ScalarSpans::add(std::size_t begin, std::string_view value) {
  const std::string& text = source_.text();
  const char style = begin < text.size() ? text[begin] : '\0';
  if (style == '"' || style == '\'') {
    const std::size_t end = end_of_quoted(text, begin);
    std::fill_n(&styles_[begin], end - begin, style);
    refuse_open_quote(begin, end);
  } else if (style == '|' || style == '>') {
    add_block(source_.line_of(begin), value);
  }
}

// yaml-cpp lets a quote run on to the end of the file, or to a quote in some later key's line.
void ScalarSpans::refuse_open_quote(std::size_t begin, std::size_t end) const {
  const std::size_t first = source_.line_of(begin);
  bool is_open = end == source_.text().size();
  for (std::size_t number = first + 1; !is_open && source_.offset_of(number) < end; ++number) {
    const std::string_view line = source_.line(number);
    const std::size_t indent = line.find_first_not_of(' ');
    const std::size_t colon = line.find_first_of(": ", indent);
    is_open = indent <= source_.line(first).find_first_not_of(' ') && colon > indent &&
              colon != nowhere && (line.substr(colon) == ":" || line.substr(colon, 2) == ": ");
  }
  if (is_open) {
    source_.place_at(begin).fail("this quote is not closed, and swallows what follows; close it");
  }
}

void ScalarSpans::add_block(std::size_t header_line, std::string_view value) {
  const std::size_t first_word = value.find_first_not_of(" \n");
  std::size_t indent = nowhere;
  std::size_t end = header_line + 1;
  for (; first_word != nowhere && end < source_.lines(); ++end) {
    const std::string_view line = source_.line(end);
    const std::size_t spaces = line.find_first_not_of(' ');
    if (without_blanks(line).empty()) {
      continue;
    }
    if (indent == nowhere) { // An indentation indicator leaves some spaces in the value.
      indent = spaces - std::min(spaces, first_word - (value.rfind('\n', first_word) + 1));
    }
    if (spaces < indent) {
      break;
    }
  }
  for (std::size_t number = header_line + 1; indent != nowhere && number < end; ++number) {
    // Blanks that do not reach past the indentation are no content.
    if (source_.line(number).find_first_not_of(' ') >= indent) {
      std::fill_n(&styles_[source_.offset_of(number)], source_.line(number).size(), '|');
    }
  }
  block_ends_[header_line] = end;
}

// Until the spans are known, the text must keep its columns.
std::string ScalarSpans::text_for_parser() const {
  const std::string_view raw = source_.text();
  std::string text;
  for (std::size_t at = 0; at < raw.size(); ++at) {
    const bool escape = raw[at] == '\\' && (!complete_ || styles_[at] == '"');
    if (const auto code = escape ? surrogate_pair(raw.substr(at)) : std::nullopt) {
      text += complete_ ? fmt::format("\\U{:08X}", *code) : std::string(surrogate_pair_size, 'x');
      at += surrogate_pair_size - 1;
    } else if (escape && raw[at + 1] == '\\') {
      text += raw.substr(at++, 2);
    } else {
      if (raw[at] == '\n' && at > 0 && !covers(at - 1)) {
        text.erase(text.find_last_not_of(" \t") + 1);
      }
      text += raw[at];
    }
  }
  return text;
}

std::shared_ptr<const std::vector<Node>> ScalarSpans::comments_below(std::size_t line) const {
  if (commented_line_ == line) {
    return comments_;
  }
  commented_line_ = line;
  const auto block = block_ends_.find(line);
  std::vector<Node> comments;
  for (std::size_t number = block == block_ends_.end() ? line + 1 : block->second;
       number < source_.lines(); ++number) {
    const std::string_view text = without_blanks(source_.line(number));
    if (text.starts_with('#')) {
      comments.push_back({.kind = Node::Kind::scalar,
                          .text = std::string{text},
                          .place = source_.place_of(number, source_.line(number).find('#'))});
    } else if (!text.empty()) {
      break;
    }
  }
  return comments_ = comments.empty()
                         ? nullptr
                         : std::make_shared<const std::vector<Node>>(std::move(comments));
}

} // namespace covey
