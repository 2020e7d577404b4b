#include "config/yaml/source_text.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

SourceText::SourceText(std::string_view bytes, const std::string& source, bool numbered)
    : source_(std::make_shared<const std::string>(source)), numbered_(numbered) {
  const std::string raw = to_lines(bytes, source);
  for (const std::string_view line : split(raw, '\n')) {
    const std::string valid = mark_invalid_utf8(line);
    if (valid != line) {
      legacy_lines_.push_back(lines());
    }
    starts_.push_back(((text_ += valid) += '\n').size());
  }
}

std::string_view SourceText::line(std::size_t number) const {
  return std::string_view{text_}.substr(starts_[number], starts_[number + 1] - starts_[number] - 1);
}

std::size_t SourceText::line_of(std::size_t offset) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(starts_, offset) - starts_.begin()) - 1;
}

std::size_t SourceText::offset_of(std::size_t line, std::size_t column) const {
  return std::min(starts_[std::min(line, lines())] + column, text_.size());
}

Place SourceText::place_of(std::size_t line, std::size_t column) const {
  return numbered_ ? Place{source_, static_cast<int>(line + 1), static_cast<int>(column + 1)}
                   : Place{source_};
}

Place SourceText::place_at(std::size_t offset) const {
  return place_of(line_of(offset), offset - starts_[line_of(offset)]);
}

void SourceText::refuse_legacy_bytes(std::string_view value, std::size_t line) const {
  const auto found = std::ranges::lower_bound(legacy_lines_, line);
  if (found == legacy_lines_.end() || value.find(replacement_character) == std::string_view::npos) {
    return;
  }
  throw InputError(numbered_ ? fmt::format("{}:{}: this line is not UTF-8 or UTF-16 text; save the "
                                           "file as UTF-8",
                                           source(), *found + 1)
                             : source() + ": this is not UTF-8 text; type it in a UTF-8 locale");
}

} // namespace covey
