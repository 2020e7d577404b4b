#pragma once

#include <chrono>
#include <functional>
#include <map>

#include "util/descriptors.hpp"

namespace covey {

/// Many descriptors and an alarm behind one descriptor, which is readable when any of them is.
class Poller {
public:
  /// Throws `std::system_error`, as `watch` does.
  Poller();

  /// Call `unwatch` before the descriptor is closed.
  void watch(int descriptor, std::function<void()> on_readable);
  void unwatch(int descriptor);

  /// Makes this readable at that time, in place of any earlier alarm.
  void set_alarm(std::chrono::steady_clock::time_point time);

  /// Waits up to `timeout`, and calls the functions of those that are readable.
  void dispatch(std::chrono::milliseconds timeout = {});

  int descriptor() const { return epoll_.get(); }

private:
  Descriptor epoll_;
  Descriptor alarm_;
  std::map<int, std::function<void()>> handlers_;
};

} // namespace covey
