#include "trace/replay.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "model/controllers/registry.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

Replay::Replay(TraceReader& trace, const RunNames& names)
    : trace_(trace), names_(names), has_expected_(trace.next(expected_)) {
  if (trace.scenario().period) {
    throw InputError(
        "the trace is of a real-time run, which cannot be repeated; `covey export` shows "
        "what happened");
  }
  for (const Group& group : trace.scenario().groups) {
    if (group.command() == nullptr && find_controller(group.controller) == nullptr) {
      throw InputError(fmt::format(
          "this program has no controller {}; replay the trace with the one that made it",
          excerpt(group.controller)));
    }
  }
  if (!has_expected_) {
    throw InputError("the trace holds no step, as its run ended before it began or a filter left "
                     "none; run the scenario "
                     "again instead");
  }
  first_step_ = expected_.step;
  names_.agents = trace.scenario().names();
}

void Replay::between_steps(World& world) {
  while (may_change_faults() &&
         trace_.changes()[next_change_].step <= world.faults().next_boundary()) {
    const FaultChange& change = trace_.changes()[next_change_++];
    change.added ? world.faults().add(*change.added) : world.faults().heal(change.index);
  }
}

void Replay::on_snapshot(const Snapshot& snapshot) {
  if (!has_expected_ || difference_) {
    return;
  }
  digest_.add(snapshot);
  if (snapshot.step < expected_.step) { // It was filtered out.
    return;
  }
  if (trace_.has_calls() && !first_other_call_) {
    first_other_call_ = first_call_that_differs(expected_, snapshot, names_);
  }
  if (std::optional<std::string> what =
          first_difference(expected_, snapshot, trace_.has_messages(), names_)) {
    difference_ = {snapshot.step, *what + (first_other_call_ ? "\n" + *first_other_call_ : "")};
    return;
  }
  last_step_ = snapshot.step;
  has_expected_ = trace_.next(expected_);
}

std::optional<std::string> Replay::wants_stop(const World& world) {
  const std::optional<pb::TraceResult>& result = trace_.result();
  // The last snapshot of a run that ended has no messages, whereas that of a cut-off trace is
  // whole.
  const bool at_result = result && has_expected_ && expected_.step == result->steps() &&
                         world.snapshot().step == expected_.step;
  const bool at_end = at_result || !has_expected_;
  if (!difference_ && !at_end) {
    return std::nullopt;
  }
  stopped_run_ = true;
  if (!difference_ && at_result && result->outcome() != name_of(Outcome::interrupted) &&
      result->outcome() != name_of(Outcome::error)) {
    difference_ = {expected_.step, fmt::format("the trace ends here with {}, and the run goes on",
                                               result->outcome())};
  }
  return difference_ ? "the run differs from its trace" : "the trace ends here";
}

std::optional<Difference> Replay::difference() const {
  if (!difference_ && has_expected_) {
    return Difference{expected_.step, "the run has ended, and the trace goes on"};
  }
  return difference_;
}

} // namespace covey
