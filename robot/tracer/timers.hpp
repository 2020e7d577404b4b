#pragma once

#include <functional>
#include <map>

#include "robot/tracer/virtual_clock.hpp"

namespace covey {

/// A timer that a program has set: an interval timer, a POSIX timer or a timerfd.
struct Timer {
  /// Sets it as `timer_settime` does. False if the kernel would refuse.
  bool set(const itimerspec& setting, bool is_absolute, const VirtualClock& clock);
  itimerspec get(const VirtualClock& clock) const;

  bool is_on_date = false;
  std::optional<Deadline> due;
  Time interval{};
  int overruns = 0;

  /// Gets how often it has expired. False removes the timer.
  std::function<bool(Timer&, std::uint64_t)> on_expiry;
};

/// All of a robot's.
class Timers {
public:
  enum class Kind : std::uint8_t { interval, posix, descriptor };

  /// With the process that owns it, or 0, and its number there.
  using Key = std::tuple<pid_t, Kind, std::int64_t>;

  Timer* find(const Key& key);
  Timer& add(const Key& key) { return timers_[key]; }
  bool remove(const Key& key) { return timers_.erase(key) > 0; }

  /// Only the interval timer outlives an exec.
  void remove_of(pid_t process, bool on_exec);

  Time next(const VirtualClock& clock) const;
  void fire(const VirtualClock& clock);

private:
  std::map<Key, Timer> timers_;
};

} // namespace covey
