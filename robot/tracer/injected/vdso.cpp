// Takes the place of the kernel's vDSO in a robot's processes, so that reading a clock needs no
// stop. C libraries and Go find it by the auxiliary vector, in static programs too.

#include <ctime>

#include <sys/syscall.h>
#include <sys/time.h>

#include "robot/tracer/clock_page.hpp"
#include "robot/tracer/injected/raw_call.hpp"

using namespace covey;

extern "C" {

[[gnu::visibility("default")]] int vdso_clock_gettime(int id,
                                                      timespec* time) asm("__vdso_clock_gettime");
[[gnu::visibility("default")]] int
vdso_gettimeofday(timeval* time, struct timezone* zone) asm("__vdso_gettimeofday");
[[gnu::visibility("default")]] time_t vdso_time(time_t* seconds) asm("__vdso_time");
[[gnu::visibility("default")]] int vdso_getcpu(unsigned* core, unsigned* node) asm("__vdso_getcpu");

int vdso_clock_gettime(int id, timespec* time) {
  ClockPage& clock =
      *reinterpret_cast<ClockPage*>(ClockPage::address); // NOLINT(performance-no-int-to-ptr)
  const ClockKind kind = kind_of_clock(id);
  if (kind > ClockKind::uptime || clock.now >= clock.slice_end) {
    return static_cast<int>(raw_call(SYS_clock_gettime, id, time));
  }
  const std::int64_t ns = kind == ClockKind::date ? clock.date() : clock.uptime();
  clock.now += clock.cost_of_reading;
  *time = {ns / ClockPage::second, ns % ClockPage::second};
  return 0;
}

int vdso_gettimeofday(timeval* time, struct timezone* zone) {
  timespec exact{};
  vdso_clock_gettime(CLOCK_REALTIME, &exact);
  if (time != nullptr) {
    *time = {exact.tv_sec, exact.tv_nsec / 1000};
  }
  if (zone != nullptr) {
    *zone = {};
  }
  return 0;
}

time_t vdso_time(time_t* seconds) {
  timespec exact{};
  vdso_clock_gettime(CLOCK_REALTIME, &exact);
  return seconds != nullptr ? *seconds = exact.tv_sec : exact.tv_sec;
}

int vdso_getcpu(unsigned* core, unsigned* node) {
  if (core != nullptr) {
    *core = 0;
  }
  if (node != nullptr) {
    *node = 0;
  }
  return 0;
}
}
