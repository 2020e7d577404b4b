#pragma once

#include <chrono>

#include "studies/fault_desk.hpp"
#include "studies/report/watch.hpp"

namespace covey {

/// Slows a run down, so that a person can follow it.
class Pace final : public Supervisor {
public:
  /// `desk` and `watch`, where there are any, are served during the wait. The watch then sets the
  /// pace.
  Pace(std::chrono::milliseconds period, FaultDesk* desk, Watch* watch)
      : period_(period), desk_(desk), watch_(watch),
        last_(std::chrono::steady_clock::now() - period) {}

  void between_steps(World& world) override;

private:
  std::chrono::milliseconds period_;
  FaultDesk* desk_;
  Watch* watch_;
  std::chrono::steady_clock::time_point last_; ///< The first step is due at once.
};

} // namespace covey
