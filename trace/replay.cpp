#include "trace/replay.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "model/controllers/registry.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::optional<std::string> compare_agent(const Snapshot& then, const Snapshot& now, std::size_t i) {
  const auto differs = [&](std::string_view what, const auto& recorded, const auto& replayed) {
    return fmt::format("agent {}'s {} is {} in the trace and {} now", i + 1, what, recorded,
                       replayed);
  };
  const auto list = [](const auto& items) { return fmt::format("[{}]", fmt::join(items, ", ")); };
  if (then.cells[i] != now.cells[i]) {
    return differs("cell", list(std::array{then.cells[i].x, then.cells[i].y}),
                   list(std::array{now.cells[i].x, now.cells[i].y}));
  }
  if (then.up(i) != now.up(i)) {
    return differs("status", then.up(i) ? "up" : "down", now.up(i) ? "up" : "down");
  }
  if (!std::ranges::equal(then.state(i), now.state(i), {}, canonical_bits, canonical_bits)) {
    return differs("state", list(then.state(i)), list(now.state(i)));
  }
  if (!std::ranges::equal(then.heard[i], now.heard[i])) {
    return differs("list of senders", list(then.heard[i]), list(now.heard[i]));
  }
  if (then.vars_of(i) != now.vars_of(i)) {
    return differs("list of vars", printable(json_of(then.vars_of(i)), 300),
                   printable(json_of(now.vars_of(i)), 300));
  }
  if (then.bodies_of(i) != now.bodies_of(i)) {
    return fmt::format("agent {} gets or gives other bodies than in the trace", i + 1);
  }
  return std::nullopt;
}

} // namespace

Replay::Replay(TraceReader& trace) : trace_(trace), has_expected_(trace.next(expected_)) {
  if (trace.scenario().period) {
    throw InputError(
        "the trace is of a real-time run, which cannot be repeated; `covey export` shows "
        "what happened");
  }
  for (const Group& group : trace.scenario().groups) {
    if (!group.program && find_controller(group.controller) == nullptr) {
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
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    if (std::optional<std::string> what = compare_agent(expected_, snapshot, i)) {
      difference_ = {snapshot.step, std::move(*what)};
      return;
    }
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
