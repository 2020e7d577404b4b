#include "studies/run/pace.hpp"

#include <poll.h>

#include "network/deadlines.hpp"

namespace covey {

void Pace::between_steps(World& world) {
  using namespace std::chrono_literals;
  const auto since_last = [&] { return std::chrono::steady_clock::now() - last_; };
  const auto due = [&] {
    return view_ != nullptr ? view_->releases(since_last()) : since_last() >= period_;
  };
  while (!due() && !interrupted_()) {
    // The signal may go to another thread, and so not end the wait.
    const auto wait = std::clamp(
        std::chrono::ceil<std::chrono::milliseconds>(period_ - since_last()), 0ms, tick_period);
    if (view_ != nullptr) {
      view_->serve(world, 2ms);
      others_.while_waiting(
          world); // A pause may be long, and the trace should be on disk meanwhile.
    } else if (control_ != nullptr) {
      control_->serve(world, wait);
    } else {
      poll(nullptr, 0, static_cast<int>(wait.count()));
    }
  }
  last_ = std::chrono::steady_clock::now();
}

} // namespace covey
