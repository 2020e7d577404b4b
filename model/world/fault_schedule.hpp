#pragma once

#include "model/faults/fault_plan.hpp"
#include "model/world/run_observer.hpp"
#include <algorithm>
#include <tuple>

namespace covey {

/// A running world's faults: when they begin and end, and changes from outside the scenario.
class FaultSchedule {
public:
  /// `observer` hears of each change, and must outlive this.
  explicit FaultSchedule(RunObserver& observer) : observer_(observer) {}

  const FaultPlan& plan() const { return plan_; }

  /// The first step that a change made now would affect.
  Step next_boundary() const { return boundary_; }

  /// Adds a fault from that step, or from its own `from` if that is later.
  FaultChange add(Fault fault) {
    if (fault.from.step <= boundary_) {
      fault.from = {boundary_};
    }
    const std::uint32_t index = plan_.add(std::move(fault));
    return announce({boundary_, index, plan_[index]});
  }

  /// Ends a fault at that step.
  FaultChange heal(std::uint32_t index) {
    plan_.heal(index, boundary_);
    return announce({boundary_, index, std::nullopt});
  }

  bool was_changed_live() const { return was_changed_live_; }

  /// A robot has done what a fault waits for. The fault begins at the next step, or later.
  void take_cue(std::uint32_t index, AgentId robot, Time event) {
    cues_.emplace_back(event, robot, index);
  }

  void restart(const std::vector<Fault>& faults) {
    plan_ = FaultPlan{faults};
    cues_.clear();
    was_changed_live_ = false;
    boundary_ = next_change_ = 0;
  }

  /// From now on, changes wait for the step after this one.
  void begin_step(Step step, Time step_length) {
    if (!cues_.empty()) [[unlikely]] {
      begin_cued_faults(step, step_length);
    }
    boundary_ = step + 1;
    changed_ = step >= next_change_;
    if (changed_) {
      next_change_ = plan_.next_change(step);
    }
  }

  /// The clock has gone on to a step that has not begun.
  void advance_to(Step step) { boundary_ = step; }

  /// Whether faults may act otherwise at the step that has begun than at the one before.
  bool changed() const { return changed_; }

  /// The next step for which that is so.
  Step next_change() const { return next_change_; }

  /// Makes that the very next step.
  void expect_change() { next_change_ = 0; }

private:
  void begin_cued_faults(Step step, Time step_length) {
    std::ranges::sort(cues_); // They come in the workers' order.
    for (const auto& [event, robot, index] : cues_) {
      plan_.begin(index, robot, event, step, step_length);
    }
    cues_.clear();
    expect_change();
  }

  FaultChange announce(FaultChange change) {
    was_changed_live_ = true;
    expect_change();
    observer_.on_change(change);
    return change;
  }

  RunObserver& observer_;
  FaultPlan plan_;
  Step boundary_ = 0;
  Step next_change_ = 0;
  bool changed_ = false;
  bool was_changed_live_ = false;
  std::vector<std::tuple<Time, AgentId, std::uint32_t>> cues_;
};

} // namespace covey
