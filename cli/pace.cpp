#include "cli/pace.hpp"

#include <poll.h>

#include "actors/deadlines.hpp"
#include "cli/interrupts.hpp"

namespace covey {

void Pace::between_steps(World& world) {
  using Clock = std::chrono::steady_clock;
  while (Clock::now() < due_ && !Interrupts::pending()) {
    // The signal may go to another thread, and so not end the wait.
    const auto wait = std::clamp(std::chrono::ceil<std::chrono::milliseconds>(due_ - Clock::now()),
                                 std::chrono::milliseconds{0}, tick_period);
    if (desk_ != nullptr) {
      desk_->serve(world, wait);
    } else {
      poll(nullptr, 0, static_cast<int>(wait.count()));
    }
  }
  due_ = Clock::now() + period_;
}

} // namespace covey
