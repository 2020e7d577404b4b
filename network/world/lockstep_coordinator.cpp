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
        send_turns();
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

void LockstepCoordinator::send_turns() {
  // After their first turn down, agents have nothing more to say.
  if (!nobody_left_) {
    nobody_left_ = world().nobody_left() && !world().faults_may_change();
    for (auto& [worker, member] : registry().members()) {
      send_turn(member);
    }
  }
}

} // namespace covey
