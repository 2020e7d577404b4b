#pragma once

#include <chrono>

#include "control/control_server.hpp"
#include "report/live_view.hpp"

namespace covey {

/// Slows a run down, so that a person can follow it.
class Pace final : public RunObserver {
public:
  /// `control_server` and `watch`, where there are any, are served during the wait. The watch then
  /// sets the pace.
  Pace(std::chrono::milliseconds period, ControlServer* control_server, LiveView* watch)
      : period_(period), control_(control_server), view_(watch),
        last_(std::chrono::steady_clock::now() - period) {}

  void between_steps(World& world) override;

private:
  std::chrono::milliseconds period_;
  ControlServer* control_;
  LiveView* view_;
  std::chrono::steady_clock::time_point last_; ///< The first step is due at once.
};

} // namespace covey
