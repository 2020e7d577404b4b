#pragma once

#include "robot/init/network.hpp"

namespace covey {

/// Keeps the timers of a robot's kernel, which run on the real clock, from ever acting. Make it
/// before the network is up. All throws `RunError`.
class KernelTimers {
public:
  explicit KernelTimers(const Network& network);

  /// It is readable when a route has changed.
  int descriptor() const { return changes_.get(); }

  /// Gives each new route the metrics that put off TCP's timers, since some can only be set there.
  void follow_routes() const;

private:
  Descriptor changes_;
  Descriptor requests_;
};

} // namespace covey
