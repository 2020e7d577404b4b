#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// Values that count steps, for which a time may stand wherever the clock gives a step a length.

/// None if `value` is no time. Throws `InputError` if it is one, and cannot be used or is more than
/// `most` steps.
std::optional<Duration> read_time(const Value& value, const Scenario& scenario, double most,
                                  bool may_be_negative = false);

/// Whole steps from `low` to `high`, or a time.
ValueType<Duration> duration_type(Step low, Step high);

/// The same, rounded up to steps.
ValueType<Step> steps_type(Step low, Step high);

/// For a scenario of programs, where a number without a unit is likely meant as seconds.
void warn_of_bare_steps(const Value& value, Step steps, ReadContext& context);

/// The length of a step. Throws for `value`, which needs it, if the clock gives none.
Time need_step_length(const Value& value, const Scenario& scenario);

/// A number's schema, or else text that ends in a unit.
Json or_with_unit(const Json& number);

} // namespace covey
