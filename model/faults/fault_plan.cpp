#include "model/faults/fault_plan.hpp"

#include <algorithm>

namespace covey {

FaultPlan::FaultPlan(const std::vector<Fault>& faults) : faults_(faults) {
  // Streams that the scenario pins are all known before the first free one is picked.
  for (std::uint32_t index = 0; index < faults_.size(); ++index) {
    enlist(index);
  }
}

std::uint32_t FaultPlan::add(Fault fault) {
  const auto index = static_cast<std::uint32_t>(faults_.size());
  faults_.push_back(std::move(fault));
  enlist(index);
  ++revision_;
  return index;
}

void FaultPlan::heal(std::uint32_t index, Step step) {
  Fault& fault = faults_.at(index);
  fault.until = std::min(fault.until, step);
  ++revision_;
}

void FaultPlan::active(Step step, FaultKind first, FaultKind last,
                       std::vector<std::uint32_t>& indices) const {
  indices.clear();
  for (const std::uint32_t index : stack_order_) {
    const Fault& fault = faults_[index];
    if (first <= fault.kind && fault.kind <= last && fault.active_at(step)) {
      indices.push_back(index);
    }
  }
}

Step FaultPlan::next_turn(Step step) const {
  Step next = never;
  for (const Fault& fault : faults_) {
    next = std::min(
        {next, fault.from > step ? fault.from : never, fault.until > step ? fault.until : never});
  }
  return next;
}

void FaultPlan::enlist(std::uint32_t index) {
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
  const auto place = std::ranges::upper_bound(stack_order_, fault.kind, {},
                                              [&](std::uint32_t i) { return faults_[i].kind; });
  stack_order_.insert(place, index);
}

} // namespace covey
