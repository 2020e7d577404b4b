#pragma once

#include "network/deadlines.hpp"
#include "studies/hunt/failure.hpp"

namespace covey {

/// How often a failure of programs has shown on the real kernel's clock.
struct RealTimeCheck {
  std::uint32_t runs = 0;
  std::uint32_t showed = 0;
  std::string obstacle; ///< Why it could not be run, if it was not.

  std::string text() const;
};

/// Throws `InputError` unless all that can fail in the scenario can be tried so.
void require_programs_to_confirm(const Scenario& scenario);

/// Repeats a trial a few times. `interrupts` may end that.
RealTimeCheck check_in_real_time(Scenario scenario, const Trial& trial,
                                 const std::string& failure_id, const Deadlines& deadlines,
                                 RunObserver& interrupts);

} // namespace covey
