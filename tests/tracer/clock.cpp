#include <climits>

#include <doctest/doctest.h>

#include "robot/run_clock.hpp"
#include "robot/tracer/timers.hpp"

using namespace covey;
using namespace std::chrono_literals;

TEST_CASE("a robot that boots an hour into the run has the run's date and an uptime of its own") {
  ClockPage page{};
  const VirtualClock clock{page, 1h};
  CHECK(clock.date() == std::chrono::sys_days{2025y / 1 / 1}.time_since_epoch() + 1h);
  CHECK(clock.uptime() == 1000s);
}

TEST_CASE("a deadline passes at the time that the clock names, and not a nanosecond before") {
  for (const double drift : {0.0, 0.25, -0.9, 1e-6}) {
    for (const Time length : {Time{1}, Time{999'999'937}, Time{24h}}) {
      ClockPage page{};
      VirtualClock clock{page, 3s};
      clock.set_skew(2s, drift);
      const Deadline deadline = clock.after(length);
      const Time when = clock.when(deadline);
      CHECK(std::abs(double((when - 3s).count()) * (1 + drift) - double(length.count())) <=
            2 + double(length.count()) * 1e-8);
      clock.advance_to(when - 1ns);
      CHECK_FALSE(clock.has_passed(deadline));
      clock.advance_to(when);
      CHECK(clock.has_passed(deadline));
    }
  }
}

TEST_CASE("setting the date moves a deadline on the date, and none on the uptime") {
  ClockPage page{};
  VirtualClock clock{page, 0s};
  const Deadline on_date{clock.date() + 10s, true};
  const Deadline on_uptime = clock.after(10s);
  clock.set_skew(4s, 0);
  CHECK(clock.when(on_date) == 6s);
  CHECK(clock.when(on_uptime) == 10s);
}

TEST_CASE("times that the kernel refuses are refused, and the longest one is never reached") {
  CHECK_FALSE(time_from(timespec{-1, 0}));
  CHECK_FALSE(time_from(timespec{0, 1'000'000'000}));
  CHECK(time_from(timeval{1, 2'500'000}) == 3500ms);
  ClockPage page{};
  const VirtualClock clock{page, 0s};
  CHECK(clock.when(clock.after(*time_from(timespec{LONG_MAX, 0}))) == Time::max());
}

TEST_CASE("a periodic timer counts the expiries that were missed, and keeps its beat") {
  ClockPage page{};
  VirtualClock clock{page, 0s};
  Timers timers;
  REQUIRE(timers.add({7, Timers::Kind::posix, 0})
              .set({timespec_of(10ms), timespec_of(3ms)}, false, clock));
  CHECK(timers.take_expiries(clock).empty());
  clock.advance_to(45ms);
  Timers copy = timers;
  CHECK(timers.take_expiries(clock).at(0).count == 5); // At 3, 13, 23, 33 and 43 ms.
  CHECK(timers.next(clock) == 53ms);
  CHECK(copy.take_expiries(clock).at(0).count == 5);
}

TEST_CASE("only the interval timer outlives an exec") {
  Timers timers;
  const Timers::Key alarm{7, Timers::Kind::interval};
  const Timers::Key posix{7, Timers::Kind::posix};
  timers.add(alarm);
  timers.add(posix);
  timers.remove_of(7, true);
  CHECK(timers.find(alarm) != nullptr);
  CHECK(timers.find(posix) == nullptr);
  timers.remove_of(7, false);
  CHECK(timers.find(alarm) == nullptr);
}

TEST_CASE("a slew of 10 ms at 500 ppm takes 20 s, and a fault's offset comes on top") {
  ClockPage page{};
  VirtualClock clock{page, 0s};
  const Time first = clock.date();
  clock.slew(10ms, 500e-6);
  CHECK(clock.slew_end() == 20s);
  clock.advance_to(20s);
  clock.end_slew();
  clock.set_skew(3s, 0);
  clock.advance_to(60s);
  CHECK(std::chrono::abs(clock.date() - first - 63010ms) < 1us);
}

TEST_CASE("a turn that comes sooner than those before makes the run's time creep, not jump") {
  const RunClock::Clock::time_point start{1h};
  RunClock clock;
  clock.hear(0ms, start + 5ms);
  const auto before = clock.when(1s);
  clock.hear(100ms, start + 100ms);
  CHECK(clock.when(1s) < before);
  CHECK(clock.when(1s) >= before - 100us);
}
