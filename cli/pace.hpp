#pragma once

#include <chrono>

#include "studies/fault_desk.hpp"

namespace covey {

/// Slows a run down, so that a person can follow it.
class Pace final : public Supervisor {
public:
  /// `desk`, if there is one, is served during the wait.
  Pace(std::chrono::milliseconds period, FaultDesk* desk) : period_(period), desk_(desk) {}

  void between_steps(World& world) override;

private:
  std::chrono::milliseconds period_;
  FaultDesk* desk_;
  std::chrono::steady_clock::time_point due_;
};

} // namespace covey
