#pragma once

#include <ctime>
#include <optional>

#include <sys/time.h>

#include "model/time.hpp"
#include "robot/tracer/clock_page.hpp"

namespace covey {

/// The unit of `times` and of /proc.
inline constexpr Time clock_tick = std::chrono::milliseconds{10};

/// A moment by one of the robot's own clocks, which `clock_skew` may set or speed up.
struct Deadline {
  Time time{};
  bool is_date = false;
};

/// The tracer's side of the `ClockPage`.
class VirtualClock {
public:
  /// Unless the scenario says otherwise, a run begins on 2025-01-01 at 00:00 UTC.
  static constexpr std::chrono::seconds usual_first_date{1'735'689'600};

  /// Boots at that time of the run. `page` must outlive this.
  VirtualClock(ClockPage& page, Time now, Time first_date = usual_first_date);

  ClockPage& page() { return *page_; }
  Time now() const { return Time{page_->now}; }
  Time uptime() const { return Time{page_->uptime()}; }
  Time date() const { return Time{page_->date()}; }

  void advance_to(Time time) { page_->now = std::max(page_->now, time.count()); }
  void spend(Time time) { page_->now += time.count(); }

  void begin_slice(Time length) { page_->slice_end = page_->now + length.count(); }
  void end_slice() { page_->slice_end = page_->now; }
  bool slice_is_over() const { return page_->now >= page_->slice_end; }

  /// From now on the date is `offset` ahead of the run's, and both clocks gain `drift` a second.
  void set_skew(Time offset, double drift);

  /// What the robot does to its own clock comes on top of that: a step of the date, a rate, and a
  /// slew by some time at some rate, which takes the place of any that is under way.
  void step_date(Time by);
  void set_own_rate(double rate);
  void slew(Time by, double rate);
  Time slew_left() const;

  /// Call `end_slew` when the run's time has come to this.
  Time slew_end() const { return slew_end_; }
  void end_slew() { slew({}, 1); }

  Time cost_of_reading() const { return Time{page_->cost_of_reading}; }
  void set_cost_of_reading(Time cost) { page_->cost_of_reading = cost.count(); }

  Deadline after(Time time) const { return {uptime() + time}; }

  /// By the robot's clock. It is negative once the deadline has passed.
  Time left_until(Deadline deadline) const {
    return deadline.time - (deadline.is_date ? date() : uptime());
  }
  bool has_passed(const std::optional<Deadline>& deadline) const {
    return deadline && left_until(*deadline) <= Time{};
  }

  /// The run's first time at which it has passed.
  Time when(Deadline deadline) const;

private:
  /// Enters what has been gained so far, and goes on at the present rates.
  void rebase();

  ClockPage* page_;
  Time first_date_;
  double fault_drift_ = 0;
  std::int64_t fault_part_ = 0; ///< Of the page's drift.
  double own_rate_ = 0;
  double slew_rate_ = 0;
  Time slew_end_ = Time::max();
  Time own_correction_{}; ///< All that the robot has added to its date.
};

/// None if the kernel would refuse it. Very long times are cut to ones that no run reaches.
std::optional<Time> time_from(const timespec& time);
std::optional<Time> time_from(const timeval& time);

/// A negative time becomes 0.
timespec timespec_of(Time time);
timeval timeval_of(Time time);

} // namespace covey
