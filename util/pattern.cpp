#include "util/pattern.hpp"

#include <boost/regex.hpp>
#include <fmt/core.h>

#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

// std::regex overflows the stack on a long line.
struct Pattern::Compiled {
  boost::regex expression;
};

Pattern::Pattern(const std::string& text) {
  try {
    compiled_ = std::make_shared<const Compiled>(Compiled{boost::regex{text}});
  } catch (const boost::regex_error& error) {
    const std::string_view reason = error.what();
    throw std::invalid_argument(std::string{reason.substr(0, reason.find(".  The error"))});
  }
}

bool Pattern::is_in(std::string_view line) const { return capture_in(line).has_value(); }

bool Pattern::has_brackets() const { return compiled_->expression.mark_count() > 0; }

std::optional<std::string> Pattern::capture_in(std::string_view line) const {
  try {
    boost::cmatch match;
    if (!boost::regex_search(line.begin(), line.end(), match, compiled_->expression)) {
      return std::nullopt;
    }
    const auto part = std::find_if(match.begin() + 1, match.end(),
                                   [](const boost::csub_match& one) { return one.matched; });
    return part == match.end() ? "" : part->str();
  } catch (const std::runtime_error&) {
    throw RunError(fmt::format("the pattern {} takes too long on the line {}; simplify it",
                               excerpt(compiled_->expression.str()), excerpt(line)));
  }
}

} // namespace covey
