#pragma once

#include <optional>

#include "model/faults/fault.hpp"

namespace covey {

/// A fault kind that a hunt tries, with those of its keys that `hunt.kinds` pins or bounds.
struct HuntedKind {
  /// Both ends are included, and are the same for a pinned key.
  struct Bounds {
    double low = 0;
    double high = 0;

    bool hold(double value) const { return low <= value && value <= high; }
  };

  const FaultKind* kind = nullptr;
  std::optional<Bounds> p;
  std::optional<Bounds> from;
  std::optional<Bounds> until;
  std::optional<Bounds> length; ///< Its `for`, in steps.
  std::array<std::optional<Bounds>, limits::fault_settings> settings;
  std::optional<FaultTarget> target;
  std::vector<AgentSet> groups;
  NetworkRef network;
  MessageMatch match;

  /// Whether its faults may wait for a call on the disk, instead of beginning at a time.
  bool may_wait_for_disk() const { return Fault{.kind = kind}.needs_disk() && !from && !until; }

  /// Whether a shrunk fault is still one that was asked for. Its target may have been narrowed.
  bool admits(const Fault& fault) const {
    const auto within = [](const std::optional<Bounds>& bounds, double value) {
      return !bounds || bounds->hold(value);
    };
    for (std::size_t i = 0; i < settings.size(); ++i) {
      if (!within(settings[i], fault.settings[i].value_or(0))) {
        return false;
      }
    }
    const bool widened =
        target && fault.target != *target && fault.target == FaultTarget{.region = target->region};
    return fault.kind == kind && within(p, fault.p) && within(from, fault.from.step) &&
           within(until, fault.until.step) &&
           within(length, fault.length ? fault.length->whole_steps()
                                       : fault.until.step - fault.from.step) &&
           (match.empty() || match == fault.match) && !widened &&
           (network.id == 0 || network == fault.network);
  }
};

} // namespace covey
