#include "util/pattern.hpp"

#include <boost/regex.hpp>
#include <fmt/core.h>

#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

// std::regex overflows the stack on a long line.
struct Pattern::Compiled {
  boost::regex expression;

  bool search(std::string_view line, boost::cmatch& match) const try {
    return boost::regex_search(line.begin(), line.end(), match, expression);
  } catch (const std::runtime_error&) {
    throw RunError(fmt::format("the pattern {} takes too long on the line {}; simplify it",
                               excerpt(expression.str()), excerpt(line)));
  }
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

std::string Pattern::erased_from(const std::string& line, const char* gap) const {
  return boost::regex_replace(line, compiled_->expression, gap);
}

bool Pattern::has_brackets() const { return compiled_->expression.mark_count() > 0; }

std::optional<std::string> Pattern::capture_in(std::string_view line) const {
  boost::cmatch match;
  if (!compiled_->search(line, match)) {
    return std::nullopt;
  }
  const auto part = std::find_if(match.begin() + 1, match.end(),
                                 [](const boost::csub_match& one) { return one.matched; });
  return part == match.end() ? "" : part->str();
}

std::optional<std::string> Pattern::value_in(std::string_view line) const {
  boost::cmatch match;
  if (!compiled_->search(line, match)) {
    return std::nullopt;
  }
  std::string value;
  for (auto part = match.begin() + 1; part != match.end(); ++part) {
    value += (value.empty() || !part->matched ? "" : " ") + part->str();
  }
  return value;
}

} // namespace covey
