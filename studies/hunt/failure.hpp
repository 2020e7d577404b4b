#pragma once

#include "studies/hunt/trial_executor.hpp"

namespace covey {

/// What one of a failure's faults did in its run.
struct FaultEffect {
  Fault as_run; ///< With the window that its event gave it, if it waited for one.
  bool has_hit = true;
  std::string victims;              ///< As `victims_text` gives them. It may be empty.
  std::vector<std::string> places;  ///< As in `Victims`.
  std::optional<Trigger> first_hit; ///< If it hit frames by their `nth`, that of the first,
  std::optional<Trigger> last_hit;  ///< and just after the last.
  std::optional<Time> struck; ///< When it first hit a frame, or stopped its robot within a step.
};

/// A trial that fails, and how.
struct Failure {
  Trial trial;
  TrialResult result;
  bool deterministic = true;
  bool shrunk = false; ///< No fault can be left out, or made weaker in any way that was tried.
  std::optional<TrialResult> other_result; ///< What a run that is not deterministic also did.
  std::vector<FaultEffect> effects;        ///< One for each fault, or none.
};

inline FaultEffect effect_of(const Failure& failure, std::size_t index) {
  return index < failure.effects.size() ? failure.effects[index]
                                        : FaultEffect{failure.trial.faults.at(index)};
}

/// Those faults that stand for the site.
inline std::vector<Fault> pinned_among(std::vector<Fault> faults) {
  std::erase_if(faults, [](const Fault& fault) { return !fault.pinned; });
  return faults;
}

} // namespace covey
