#pragma once

#include <algorithm>
#include <csignal>
#include <map>
#include <vector>

#include "robot/tracer/descriptor_table.hpp"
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

  sigevent event{}; ///< For a POSIX timer: whom it tells, and how.

  DescriptorHint hint;         ///< For a timerfd.
  bool tells_of_steps = false; ///< TFD_TIMER_CANCEL_ON_SET.
};

/// All of a robot's.
class Timers {
public:
  enum class Kind : std::uint8_t { interval, posix, descriptor };

  struct Key {
    pid_t process = 0; ///< 0 for a timerfd, which any process may hold.
    Kind kind{};
    std::int64_t number = 0;

    auto operator<=>(const Key&) const = default;
  };

  struct Expiry {
    Key key;
    std::uint64_t count = 0; ///< More than 1 if a whole interval has passed since.
  };

  Timer* find(const Key& key);
  Timer& add(const Key& key) { return timers_[key]; }
  void remove(const Key& key) { timers_.erase(key); }
  Key key_for_new_timerfd() { return {0, Kind::descriptor, ++timerfds_made_}; }

  /// Only the interval timer outlives an exec.
  void remove_of(pid_t process, bool on_exec);

  bool any_tells_of_steps() const {
    return std::ranges::any_of(timers_,
                               [](const auto& entry) { return entry.second.tells_of_steps; });
  }

  Time next(const VirtualClock& clock) const;

  /// Those that are due. Each is set for its next time, or disarmed.
  std::vector<Expiry> take_expiries(const VirtualClock& clock);

private:
  std::map<Key, Timer> timers_;
  std::int64_t timerfds_made_ = 0;
};

} // namespace covey
