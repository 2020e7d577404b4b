#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/yaml/node.hpp"

namespace covey {

/// A YAML or JSON file's text as valid UTF-8 lines, and the places in it.
class SourceText {
public:
  /// Without `numbered`, places have no line. Throws `InputError`.
  SourceText(std::string_view bytes, const std::string& source, bool numbered);

  const std::string& text() const { return text_; }
  const std::string& source() const { return *source_; }

  /// Lines and columns count from 0 here, and columns count bytes.
  std::size_t lines() const { return starts_.size() - 1; }
  std::string_view line(std::size_t number) const;
  std::size_t line_of(std::size_t offset) const;
  std::size_t offset_of(std::size_t line, std::size_t column = 0) const;
  Place place_of(std::size_t line, std::size_t column = 0) const;
  Place place_at(std::size_t offset) const;

  /// Throws `InputError` if a value from that line on holds bytes of a legacy code page. They do no
  /// harm in comments.
  void refuse_legacy_bytes(std::string_view value, std::size_t line) const;

private:
  std::shared_ptr<const std::string> source_;
  bool numbered_;
  std::string text_;
  std::vector<std::size_t> starts_{0};
  std::vector<std::size_t> legacy_lines_;
};

} // namespace covey
