#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace covey {

/// A regular expression, in Perl's syntax.
class Pattern {
public:
  /// Throws `std::invalid_argument`, with what is wrong.
  explicit Pattern(const std::string& text);

  /// Whether it matches anywhere in `line`. Throws `RunError` if finding out would take too long.
  bool is_in(std::string_view line) const;

  /// What the first of its brackets that took part in a match holds. With none, that is empty.
  std::optional<std::string> capture_in(std::string_view line) const;
  /// What all those brackets hold, with blanks between.
  std::optional<std::string> value_in(std::string_view line) const;
  /// The line with `gap` in the place of all that matches.
  std::string erased_from(const std::string& line, const char* gap = "") const;
  bool has_brackets() const;

private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

} // namespace covey
