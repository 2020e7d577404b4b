#include "network/world/lockstep_coordinator.hpp"

namespace covey {

void LockstepCoordinator::on_all_answered() {
  while (!done() && all_answered()) {
    switch (next_) {
    case Phase::prepare:
      starting_ = prepare_step();
      next_ = Phase::boot;
      break;
    case Phase::boot:
      send_boots(starting_);
      next_ = Phase::open;
      break;
    case Phase::open:
      if (world().check_step()) {
        world().open_step();
        for (auto& [worker, member] : registry().members()) {
          send_turn(member);
        }
      }
      next_ = Phase::close;
      break;
    case Phase::close:
      world().close_step();
      // Only now: an agent's first turn down has accounted for the messages in it.
      kill_crashed_workers();
      next_ = Phase::prepare;
      break;
    }
  }
}

} // namespace covey
