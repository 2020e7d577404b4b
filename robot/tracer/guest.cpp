#include "robot/tracer/guest.hpp"

#include <sys/mman.h>

namespace covey {
namespace {

// The supervisor sets this, and each life inherits it. Files' dates come from the coarse clock.
const Time supervisor_start = [] {
  timespec date{};
  clock_gettime(CLOCK_REALTIME_COARSE, &date);
  return time_from(date).value_or(Time{});
}();

} // namespace

Guest::Guest(ClockPage& page, const pb::RobotOrder::PowerOn& robot, Outbox& outbox)
    : GuestState(robot.virtual_time().seed(), supervisor_start),
      clock(page, Time{robot.virtual_time().now_ns()},
            robot.plan().has_first_date() ? std::chrono::seconds{robot.plan().first_date()}
                                          : VirtualClock::usual_first_date),
      outbox_(outbox), memfd_device_(OpenFile{Descriptor{memfd_create("", MFD_CLOEXEC)}}.id.first) {
}

bool Guest::is_news(const std::string& what) {
  constexpr std::size_t most = 20;
  return marked_.size() < most && marked_.insert(what).second;
}

void Guest::mark_unrepeatable(const std::string& what) {
  if (is_news(what)) {
    outbox_.add().set_unrepeatable(what);
  }
}

void Guest::mark_unlike_linux(const std::string& what) {
  if (is_news(what)) {
    outbox_.add().set_unlike_linux(what);
  }
}

void Guest::add_caveat(const std::string& what) {
  if (is_news(what)) {
    outbox_.add().set_caveat(what);
  }
}

void Guest::note_write(const OpenFile& file, std::uint64_t bytes) {
  dates.note_write(file.id, clock.date());
  memfd_bytes_ += file.id.first == memfd_device_ ? bytes : 0;
}

bool Guest::take_need_for_memory_check() {
  const bool is_due = memfd_bytes_ >= 1U << 20U;
  memfd_bytes_ = is_due ? 0 : memfd_bytes_;
  return is_due;
}

void Guest::tell_time_left(const Thread& thread) const {
  if (const std::optional<Call::TimeLeft> place = thread.call->time_left) {
    const Time left = clock.left_until(thread.call->deadline.value());
    place->is_timeval ? thread.write(place->address, timeval_of(left))
                      : thread.write(place->address, timespec_of(left));
  }
}

} // namespace covey
