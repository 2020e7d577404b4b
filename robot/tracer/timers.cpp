#include "robot/tracer/timers.hpp"

namespace covey {

bool Timer::set(const itimerspec& setting, bool is_absolute, const VirtualClock& clock) {
  const std::optional<Time> value = time_from(setting.it_value);
  const std::optional<Time> period = time_from(setting.it_interval);
  if (!value || !period) {
    return false;
  }
  due = is_absolute ? Deadline{*value, is_on_date} : clock.after(*value);
  due = *value == Time{} ? std::nullopt : due;
  interval = *period;
  overruns = 0;
  return true;
}

itimerspec Timer::get(const VirtualClock& clock) const {
  return {timespec_of(interval),
          timespec_of(due ? std::max(clock.left_until(*due), Time{ClockPage::tick}) : Time{})};
}

Timer* Timers::find(const Key& key) {
  const auto found = timers_.find(key);
  return found == timers_.end() ? nullptr : &found->second;
}

void Timers::remove_of(pid_t process, bool on_exec) {
  std::erase_if(timers_, [&](const auto& entry) {
    return entry.first.process == process && !(on_exec && entry.first.kind == Kind::interval);
  });
}

Time Timers::next(const VirtualClock& clock) const {
  Time first = Time::max();
  for (const auto& [key, timer] : timers_) {
    first = timer.due ? std::min(first, clock.when(*timer.due)) : first;
  }
  return first;
}

std::vector<Timers::Expiry> Timers::take_expiries(const VirtualClock& clock) {
  std::vector<Expiry> expiries;
  for (auto& [key, timer] : timers_) {
    if (clock.has_passed(timer.due)) {
      const std::int64_t count =
          timer.interval == Time{} ? 1 : 1 - clock.left_until(*timer.due) / timer.interval;
      timer.due->time += count * timer.interval;
      timer.due = timer.interval == Time{} ? std::nullopt : timer.due;
      expiries.push_back({key, static_cast<std::uint64_t>(count)});
    }
  }
  return expiries;
}

} // namespace covey
