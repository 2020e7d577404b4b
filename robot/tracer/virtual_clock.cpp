#include "robot/tracer/virtual_clock.hpp"

namespace covey {
namespace {

/// Some programs take an uptime of 0 for "never".
constexpr std::chrono::seconds first_uptime{1000};

constexpr std::int64_t longest_seconds = 4'000'000'000;

} // namespace

VirtualClock::VirtualClock(ClockPage& page, Time now, Time first_date)
    : page_(&page), first_date_(first_date) {
  *page_ = {.now = now.count(),
            .cost_of_reading = ClockPage::tick,
            .base_time = now.count(),
            .base_uptime = Time{first_uptime}.count()};
  set_skew({}, 0);
}

void VirtualClock::rebase() {
  const std::int64_t by_faults = page_->now - page_->base_time +
                                 static_cast<std::int64_t>(__extension__(
                                     __int128{page_->now - page_->base_time} * fault_part_ >> 32));
  own_correction_ += Time{page_->uptime() - page_->base_uptime - by_faults};
  page_->base_uptime = page_->uptime();
  page_->base_time = page_->now;
  const double own = own_rate_ + slew_rate_;
  fault_part_ = std::llround(fault_drift_ * 0x1p32);
  page_->drift = std::llround((fault_drift_ + own + fault_drift_ * own) * 0x1p32);
}

void VirtualClock::set_skew(Time offset, double drift) {
  fault_drift_ = drift;
  rebase();
  page_->boot_date = (first_date_ + now() + offset + own_correction_ - uptime()).count();
}

void VirtualClock::step_date(Time by) {
  own_correction_ += by;
  page_->boot_date += by.count();
}

void VirtualClock::set_own_rate(double rate) {
  own_rate_ = rate;
  rebase();
}

void VirtualClock::slew(Time by, double rate) {
  slew_rate_ = by == Time{} ? 0 : by < Time{} ? -rate : rate;
  slew_end_ = by == Time{}
                  ? Time::max()
                  : now() + Time{std::llround(static_cast<double>(by.count()) / slew_rate_)};
  rebase();
}

Time VirtualClock::slew_left() const {
  return slew_rate_ == 0
             ? Time{}
             : Time{std::llround(static_cast<double>((slew_end_ - now()).count()) * slew_rate_)};
}

Time VirtualClock::when(Deadline deadline) const {
  const std::int64_t uptime = deadline.time.count() - (deadline.is_date ? page_->boot_date : 0);
  if (uptime <= page_->uptime()) {
    return now();
  }
  const Wide passed = (static_cast<Wide>(uptime - page_->base_uptime) << 32U) /
                      static_cast<Wide>((1LL << 32) + page_->drift);
  if (passed > static_cast<Wide>(latest_time.count())) {
    return Time::max();
  }
  std::int64_t time = page_->base_time + static_cast<std::int64_t>(passed);
  while (page_->uptime_at(time) < uptime) {
    ++time;
  }
  return Time{time};
}

std::optional<Time> time_from(const timespec& time) {
  if (time.tv_sec < 0 || time.tv_nsec < 0 || time.tv_nsec >= ClockPage::second) {
    return std::nullopt;
  }
  return Time{std::min(time.tv_sec, longest_seconds) * ClockPage::second + time.tv_nsec};
}

std::optional<Time> time_from(const timeval& time) {
  constexpr long million = 1'000'000;
  return time.tv_usec < 0
             ? std::nullopt
             : time_from(timespec{std::min(time.tv_sec, longest_seconds) +
                                      std::min(time.tv_usec / million, longest_seconds),
                                  time.tv_usec % million * 1000});
}

timespec timespec_of(Time time) {
  const std::int64_t ns = std::max<std::int64_t>(time.count(), 0);
  return {ns / ClockPage::second, ns % ClockPage::second};
}

timeval timeval_of(Time time) {
  const timespec exact = timespec_of(time);
  return {exact.tv_sec, exact.tv_nsec / 1000};
}

} // namespace covey
