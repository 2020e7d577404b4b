#include "model/faults/fault_plan.hpp"

#include <algorithm>

namespace covey {

FaultPlan::FaultPlan(const std::vector<Fault>& faults) : faults_(faults) {
  // Streams that the scenario pins are all known before the first free one is picked.
  for (std::uint32_t index = 0; index < faults_.size(); ++index) {
    add_to_stack(index);
  }
}

std::uint32_t FaultPlan::add(Fault fault) {
  const auto index = static_cast<std::uint32_t>(faults_.size());
  faults_.push_back(std::move(fault));
  add_to_stack(index);
  ++revision_;
  return index;
}

void FaultPlan::heal(std::uint32_t index, Step step) {
  Fault& fault = faults_.at(index);
  if (step < fault.until.step) {
    fault.until = {step};
  }
  for (Begun& one : begun_) {
    if (const Step end = std::max(step, one.fault.from.step + 1);
        one.index == index && end < one.fault.until.step) {
      one.fault.until = {end};
    }
  }
  ++revision_;
}

void FaultPlan::begin(std::uint32_t index, AgentId robot, Time event, Step next, Time step_length) {
  Fault& fault = faults_.at(index);
  if (!fault.when) { // Another robot's event came first.
    return;
  }
  begun_.push_back({index, event, fault.begun_by(robot, event, next, step_length)});
  if (!fault.waits_for_each_agent()) {
    fault = begun_.back().fault;
    add_to_stack(index);
    ++revision_;
  }
}

Step FaultPlan::next_change(Step step) const {
  Step next = never;
  const auto consider = [&](const Fault& fault) {
    next = std::min({next, fault.from.step > step ? fault.from.step : never,
                     fault.until.step > step ? fault.until.step : never});
  };
  std::ranges::for_each(faults_, consider);
  std::ranges::for_each(begun_, consider, &Begun::fault);
  return next;
}

void FaultPlan::add_to_stack(std::uint32_t index) {
  Fault& fault = faults_[index];
  if (fault.inert()) {
    return;
  }
  if (!fault.stream) {
    std::vector<bool> taken(faults_.size());
    for (const Fault& other : faults_) {
      if (other.kind == fault.kind && !other.inert() &&
          other.stream.value_or(never) < taken.size()) {
        taken[other.stream.value_or(0)] = true;
      }
    }
    fault.stream = std::find(taken.begin(), taken.end(), false) - taken.begin();
  }
  if (fault.when) {
    return;
  }
  const auto place =
      std::ranges::upper_bound(stack_order_, fault.kind->order(), {},
                               [&](std::uint32_t i) { return faults_[i].kind->order(); });
  stack_order_.insert(place, index);
}

} // namespace covey
