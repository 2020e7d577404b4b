#include "robot/tracer/guest.hpp"

namespace covey {
namespace {

// The supervisor sets this, and each life inherits it. Files' dates come from the coarse clock.
const Time supervisor_start = [] {
  timespec date{};
  clock_gettime(CLOCK_REALTIME_COARSE, &date);
  return time_from(date).value_or(Time{});
}();

} // namespace

Guest::Guest(ClockPage& page, Time now, std::uint64_t seed, Outbox& outbox)
    : GuestState(seed, supervisor_start), clock(page, now), outbox_(outbox) {}

void Guest::mark_unrepeatable(const std::string& what) {
  constexpr std::size_t most = 20;
  if (marked_.size() < most && !marked_.contains(what)) {
    marked_.insert(what);
    outbox_.add().set_unrepeatable(what);
  }
}

void Guest::tell_time_left(const Thread& thread) const {
  if (const std::optional<Call::TimeLeft> place = thread.call->time_left) {
    const Time left = clock.left_until(thread.call->deadline.value());
    place->is_timeval ? thread.write(place->address, timeval_of(left))
                      : thread.write(place->address, timespec_of(left));
  }
}

} // namespace covey
