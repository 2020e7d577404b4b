#include "config/keys/time_types.hpp"

#include "config/keys/value_types.hpp"
#include "util/durations.hpp"

namespace covey {

Time need_step_length(const Value& value, const Scenario& scenario) {
  if (scenario.step_length() == Time{}) {
    value.fail(fmt::format("is {}, but a step has no length here; count in steps, or add clock: "
                           "{{virtual: 100ms}}",
                           excerpt(value.node().text)));
  }
  return scenario.step_length();
}

std::optional<Duration> read_time(const Value& value, const Scenario& scenario, double most,
                                  bool may_be_negative) {
  const std::string& text = value.node().text;
  const int sign = may_be_negative && text.starts_with('-') ? -1 : 1;
  const std::optional<Time> time = parse_time(std::string_view{text}.substr(sign < 0 ? 1 : 0));
  if (!time) {
    if (scenario.step_length() != Time{} && !value.is_number() && !text.empty() &&
        (std::isalpha(static_cast<unsigned char>(text.back())) != 0 ||
         text.find(':') != std::string::npos)) {
      value.refuse("a number of steps, or a time, as in 250ms, 90s, 1m30s or 00:01:30");
    }
    return std::nullopt;
  }
  const Time step = need_step_length(value, scenario);
  if (*time > time_of(most, step)) {
    value.refuse("at most " + time_text(time_of(most, step)) +
                 (may_be_negative ? " either way" : ""));
  }
  return Duration{sign * static_cast<double>(time->count()) / static_cast<double>(step.count()),
                  sign * *time};
}

Json or_with_unit(const Json& number) {
  return any_of_schema(
      {number, {{"type", "string"}, {"pattern", "^[-+0-9.].*([a-zA-Z]|:[0-9.]+|s[2²])$"}}});
}

ValueType<Duration> duration_type(Step low, Step high) {
  return {[=](const Value& value, ReadContext& context) {
            const std::optional<Duration> time = read_time(value, context.scenario, high);
            if (time && time->whole_steps() < low) {
              value.refuse("more than " +
                           time_text(time_of(low - 1, context.scenario.step_length())));
            }
            return time ? *time : Duration{static_cast<double>(value.count(low, high))};
          },
          [](const Duration& duration) {
            return duration.time.value_or(Time{}) == Time{} ? plain_node(duration.whole_steps())
                                                            : plain_node(time_text(*duration.time));
          },
          or_with_unit(count_type(low, high).schema)};
}

ValueType<Step> steps_type(Step low, Step high) {
  const ValueType<Duration> exact = duration_type(low, high);
  return {[read = exact.read](const Value& value, ReadContext& context) {
            return read(value, context).whole_steps();
          },
          plain_node<Step>, exact.schema};
}

void warn_of_bare_steps(const Value& value, Step steps, ReadContext& context) {
  context.remarks.warnings.push_back(fmt::format(
      "{}: a bare number is steps, so this is {}; give it a unit, as in 20s",
      value.node().place.str(), time_text(time_of(steps, context.scenario.step_length()))));
}

} // namespace covey
