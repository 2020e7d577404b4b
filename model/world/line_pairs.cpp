#include "model/world/line_pairs.hpp"

#include <algorithm>

namespace covey {

std::optional<std::pair<LinePairs::Cause, Time>> LinePairs::take(const ProgramEvent& line) {
  std::optional<std::pair<Cause, Time>> pair;
  const std::optional<std::string> cause = cause_.value_in(line.text);
  if (const std::optional<std::string> effect = effect_.value_in(line.text)) {
    ambiguous_line_ = ambiguous_line_.empty() && cause == effect ? line.text : ambiguous_line_;
    if (const auto place = by_value_.extract(*effect); !place.empty()) {
      pair = {std::move(waiting_.extract(place.mapped()).mapped()), line.time};
    } else if (slack_ > Time{} && !cause) {
      early_effects_[*effect] = line.time;
    }
  }
  if (!cause || by_value_.contains(*cause)) {
    return pair;
  }
  if (const auto early = early_effects_.extract(*cause);
      !early.empty() && early.mapped() + slack_ >= line.time) {
    return std::pair{Cause{line, *cause}, std::max(early.mapped(), line.time)};
  }
  by_value_[*cause] = waiting_.emplace(line.time, Cause{line, *cause});
  return pair;
}

} // namespace covey
