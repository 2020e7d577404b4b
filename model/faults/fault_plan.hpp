#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/faults/fault_kind.hpp"

namespace covey {

/// A run's faults. A fault keeps its index for good, also after it has healed.
class FaultPlan {
public:
  /// A fault with a `when`, as its event has begun it.
  struct Begun {
    std::uint32_t index = 0;
    Time event;
    Fault fault;
  };

  FaultPlan() = default;
  explicit FaultPlan(const std::vector<Fault>& faults);

  /// Appends a fault and returns its index. Without a stream it gets the first that is free for
  /// its kind. Inert faults take none, so they shift no other fault's draws.
  std::uint32_t add(Fault fault);

  /// Ends a fault at `step`, unless it ends earlier.
  void heal(std::uint32_t index, Step step);
  /// Takes the event that a fault has waited for, as `Fault::begun_by` does.
  void begin(std::uint32_t index, AgentId robot, Time event, Step next, Time step_length);
  /// Those that have had theirs. Each is in `all` like this too, unless it `waits_for_each_agent`.
  const std::vector<Begun>& begun() const { return begun_; }

  const std::vector<Fault>& all() const { return faults_; }
  const Fault& operator[](std::uint32_t index) const { return faults_[index]; }

  /// Grows with every change.
  std::uint32_t revision() const { return revision_; }

  /// The indices of those that can hit anything and wait for no event, in the order in which they
  /// stack.
  const std::vector<std::uint32_t>& stack_order() const { return stack_order_; }

  /// Fills `indices` with those of one stage.
  void active(Step step, FaultStage wanted, std::vector<std::uint32_t>& indices) const {
    indices.clear();
    for (const std::uint32_t index : stack_order_) {
      if (faults_[index].active_at(step) && faults_[index].kind->stage() == wanted) {
        indices.push_back(index);
      }
    }
  }

  /// The first step after `step` at which a fault begins or ends.
  Step next_change(Step step) const;

private:
  void add_to_stack(std::uint32_t index);

  std::vector<Fault> faults_;
  std::vector<std::uint32_t> stack_order_;
  std::vector<Begun> begun_;
  std::uint32_t revision_ = 0;
};

} // namespace covey
