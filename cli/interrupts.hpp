#pragma once

#include "model/world/run_observer.hpp"

namespace covey {

/// Ends a run in good order on SIGINT, SIGTERM or SIGHUP. A later one ends the process at once.
class Interrupts final : public RunObserver {
public:
  Interrupts();

  std::optional<std::string> wants_stop(const World& world) override;

  static bool pending();
};

/// Makes those signals end the process with status 130, unless they are being ignored.
void exit_on_interrupt();

} // namespace covey
