// Setting and slewing the robot's own clock, as chrony does. The kernel never sees these calls.

#include <linux/capability.h>
#include <sys/timex.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

void step_date(Guest& guest, Time by) {
  guest.clock.step_date(by);
  note_step_of_date(guest);
}

Decision on_set_date(Guest& guest, Thread& thread, Call& call) {
  const bool is_exact = call.number == SYS_clock_settime;
  const std::optional<Time> date =
      is_exact ? time_from(thread.read<timespec>(call[1]).value_or(timespec{-1}))
               : time_from(thread.read<timeval>(call[0]).value_or(timeval{-1}));
  const bool sets_only_zone = !is_exact && call[0] == 0;
  if (!sets_only_zone &&
      (!date || date < guest.clock.uptime() || (is_exact && call.integer(0) != CLOCK_REALTIME))) {
    return Decision::answer(-EINVAL);
  }
  if (!thread.has_capability(CAP_SYS_TIME)) {
    return Decision::answer(-EPERM);
  }
  if (date) {
    step_date(guest, *date - guest.clock.date());
  }
  return Decision::answer(0);
}

/// The kernel's rate for adjtime(3).
constexpr double slew_rate = 500e-6;

/// Returns as a call does.
long adjust(Guest& guest, const timex& wanted) {
  constexpr long usual_tick = 10'000;
  constexpr long most_frequency = 500L << 16U;
  const auto asks = [&](unsigned mode) { return (wanted.modes & mode) != 0; };
  timex& kept = guest.clock_discipline;
  const long unit = asks(ADJ_NANO) ? 1 : 1000;
  if ((asks(ADJ_TICK) && std::abs(wanted.tick - usual_tick) > usual_tick / 10) ||
      (asks(ADJ_SETOFFSET) &&
       (wanted.time.tv_usec < 0 || wanted.time.tv_usec >= ClockPage::second / unit ||
        std::abs(wanted.time.tv_sec) > 4'000'000'000))) {
    return -EINVAL;
  }
  if (asks(ADJ_SETOFFSET)) {
    step_date(guest, std::chrono::seconds{wanted.time.tv_sec} + Time{wanted.time.tv_usec * unit});
  }
  kept.status =
      asks(ADJ_STATUS) ? (kept.status & STA_RONLY) | (wanted.status & ~STA_RONLY) : kept.status;
  kept.status = asks(ADJ_NANO)    ? kept.status | STA_NANO
                : asks(ADJ_MICRO) ? kept.status & ~STA_NANO
                                  : kept.status;
  kept.freq =
      asks(ADJ_FREQUENCY) ? std::clamp(wanted.freq, -most_frequency, most_frequency) : kept.freq;
  kept.tick = asks(ADJ_TICK) ? wanted.tick : kept.tick;
  kept.maxerror = asks(ADJ_MAXERROR) ? wanted.maxerror : kept.maxerror;
  kept.esterror = asks(ADJ_ESTERROR) ? wanted.esterror : kept.esterror;
  kept.constant = asks(ADJ_TIMECONST) ? std::clamp(wanted.constant, 0L, 10L) : kept.constant;
  kept.tai = asks(ADJ_TAI) ? static_cast<int>(wanted.constant) : kept.tai;
  guest.clock.set_own_rate(static_cast<double>(kept.tick - usual_tick) / usual_tick +
                           static_cast<double>(kept.freq) / 65'536e6);
  if (asks(ADJ_OFFSET) && (kept.status & STA_PLL) != 0) {
    constexpr long most_offset = 500'000'000;
    const long scale = (kept.status & STA_NANO) != 0 ? 1 : 1000;
    const Time offset{std::clamp(wanted.offset, -most_offset / scale, most_offset / scale) * scale};
    guest.clock.slew(offset, std::max(std::abs(std::chrono::duration<double>{offset}.count()) /
                                          (4 << kept.constant),
                                      1e-9));
    if (offset != Time{}) {
      guest.mark_unlike_linux("uses the kernel's phase-locked loop, which here slews the clock but "
                              "learns no frequency");
    }
  }
  return 0;
}

Decision on_adjust(Guest& guest, Thread& thread, Call& call) {
  const bool names_clock = call.number == SYS_clock_adjtime;
  const Address place = call[names_clock ? 1 : 0];
  const std::optional<timex> wanted = thread.read<timex>(place);
  if (!wanted || (names_clock && call.integer(0) != CLOCK_REALTIME)) {
    return Decision::answer(wanted ? -EOPNOTSUPP : -EFAULT);
  }
  const bool is_adjtime = (wanted->modes & ADJ_OFFSET_SINGLESHOT) == ADJ_OFFSET_SINGLESHOT;
  const bool only_reads = wanted->modes == 0 || wanted->modes == ADJ_OFFSET_SS_READ;
  if (!only_reads && !thread.has_capability(CAP_SYS_TIME)) {
    return Decision::answer(-EPERM);
  }
  const Time left = guest.clock.slew_left();
  if (is_adjtime && !only_reads) {
    guest.clock.slew(
        std::chrono::microseconds{std::clamp(wanted->offset, -2'145'000'000L, 2'145'000'000L)},
        slew_rate);
  } else if (const long failed = only_reads ? 0 : adjust(guest, *wanted); failed != 0) {
    return Decision::answer(failed);
  }
  timex state = guest.clock_discipline;
  const long unit = (state.status & STA_NANO) != 0 ? 1 : 1000;
  const timespec date = timespec_of(guest.clock.date());
  state.modes = wanted->modes;
  state.offset = is_adjtime                      ? left.count() / 1000
                 : (state.status & STA_PLL) != 0 ? guest.clock.slew_left().count() / unit
                                                 : 0;
  state.time = {date.tv_sec, date.tv_nsec / unit};
  const long failed = thread.write(place, state);
  return Decision::answer(failed != 0                        ? failed
                          : (state.status & STA_UNSYNC) != 0 ? TIME_ERROR
                                                             : TIME_OK);
}

} // namespace

void add_clock_setting_calls(CallTable& table) {
  table.handle({SYS_settimeofday, SYS_clock_settime}, on_set_date);
  table.handle({SYS_adjtimex, SYS_clock_adjtime}, on_adjust);
}

} // namespace covey
