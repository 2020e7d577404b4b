#pragma once

#include <chrono>
#include <functional>

#include "control/control_server.hpp"
#include "report/live_view.hpp"

namespace covey {

/// Slows a run down, so that a person can follow it.
class Pace final : public RunObserver {
public:
  /// `control` and `view`, where there are any, are served during the wait, and the view then sets
  /// the pace. `others` may work meanwhile too. The wait ends once `interrupted` says so.
  Pace(std::chrono::milliseconds period, ControlServer* control, LiveView* view,
       std::vector<RunObserver*> others, std::function<bool()> interrupted)
      : period_(period), control_(control), view_(view), others_(std::move(others)),
        interrupted_(std::move(interrupted)), last_(std::chrono::steady_clock::now() - period) {}

  void between_steps(World& world) override;

private:
  std::chrono::milliseconds period_;
  ControlServer* control_;
  LiveView* view_;
  ObserverList others_;
  std::function<bool()> interrupted_;
  std::chrono::steady_clock::time_point last_; ///< The first step is due at once.
};

} // namespace covey
