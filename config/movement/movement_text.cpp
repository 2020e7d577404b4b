#include "config/movement/movement_text.hpp"

#include <fmt/core.h>

#include "model/limits.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {

bool MovementText::next_line() {
  while (!rest_.empty()) {
    line_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(line_.size() + 1);
    ++number_;
    if (!without_blanks(line_).empty()) {
      return true;
    }
  }
  return false;
}

bool MovementText::extend_line() {
  const char* first = line_.data();
  const bool has_more = next_line();
  line_ = {first, line_.data() + line_.size()};
  return has_more;
}

bool MovementText::is_comment() const { return without_blanks(line_).starts_with('#'); }

double MovementText::number(std::string_view word, std::string_view what) const {
  const std::optional<double> value = parse_number(word);
  if (!value) {
    fail(word.empty() ? fmt::format("{} is missing; fill it in, or remove the line", what)
                      : fmt::format("{} is {}; write a number, as in 12.5", what, excerpt(word)));
  }
  return *value;
}

double MovementText::coordinate(std::string_view word, std::string_view what) const {
  const double value = number(word, what);
  if (std::abs(value) > limits::metres) {
    fail(fmt::format("{} is {}, and the limit is {:g} either way; give it in metres", what,
                     excerpt(word), limits::metres));
  }
  return value;
}

double MovementText::seconds(std::string_view word) const {
  constexpr std::array per_second{1.0, 1e3, 1e6, 1e9};
  const double count = number(word, "the time");
  const double value =
      count / per_second.at(static_cast<std::size_t>(options_->time_unit.value_or(time_unit_)));
  if (std::abs(value) > limits::track_seconds) {
    const auto [name, key] = std::abs(count) < 1e13   ? std::pair{"milliseconds", "ms"}
                             : std::abs(count) < 1e16 ? std::pair{"microseconds", "us"}
                                                      : std::pair{"nanoseconds", "ns"};
    fail(fmt::format("the time is {}, and the limit is {:g} s either way; if it is in {}, write "
                     "time_unit: {} beside `file`",
                     excerpt(word), limits::track_seconds, name, key));
  }
  return value;
}

void MovementText::suggest(TimeUnit unit) {
  time_unit_ = unit;
  file_->knows_time_unit = true;
}

void MovementText::suggest(Coordinates coordinates) const {
  file_->coordinates = options_->coordinates.value_or(coordinates);
}

void MovementText::count_point() {
  if (++points_ > limits::track_points) {
    fail(fmt::format("this is beyond the limit of {} points; keep fewer nodes, or fewer times",
                     limits::track_points));
  }
}

double MovementText::height(double value) {
  if (options_->heights) {
    file_->has_heights = true;
    return value;
  }
  first_height_ = first_height_.value_or(value);
  if (value != first_height_ && !has_noted_heights_) {
    has_noted_heights_ = true;
    remarks_->notes.push_back(
        fmt::format("{}:{}: heights are left out; to keep them, write heights: true beside `file`",
                    source_, number_));
  }
  return 0;
}

void MovementText::warn_at(std::size_t line, std::string_view doubt) const {
  remarks_->warnings.push_back(fmt::format("{}:{}: {}", source_, line, doubt));
}

void MovementText::fail_at(std::size_t line, std::string_view problem) const {
  throw InputError(line == 0 ? fmt::format("{}: {}", source_, problem)
                             : fmt::format("{}:{}: {}", source_, line, problem));
}

std::string_view take_word(std::string_view& text, std::string_view separators) {
  text.remove_prefix(std::min(text.find_first_not_of(separators), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(word.size());
  return word;
}

} // namespace covey
