#include "robot/tracer/shortcuts/shortcuts.hpp"

#include <utility>

#include <sys/syscall.h>

#include "robot/tracer/shortcuts/code_patch.hpp"

namespace covey {

// An `exec` gives a new descriptor set too.
void Shortcuts::note_needless_stop(const Thread& thread) {
  constexpr unsigned stops_that_cost_a_patch = 32;
  constexpr std::size_t most_places = 10'000;
  if (!may_patch) {
    return;
  }
  if (stops_.size() >= most_places) {
    stops_.clear();
  }
  if (++stops_[{thread.descriptor_set, thread.registers.instruction()}] ==
      stops_that_cost_a_patch) {
    are_in_use_ = patch_call_site(thread) || are_in_use_;
  }
}

void Shortcuts::use_sockets_of(const Thread& thread) {
  if (descriptor_set_ != thread.descriptor_set) {
    descriptor_set_ = thread.descriptor_set;
    terms_.sockets = {};
  }
}

void Shortcuts::note_plain_socket(const Thread& thread, std::uint8_t bits) {
  if (const std::uint64_t descriptor = (*thread.call)[0]; descriptor < terms_.sockets.size()) {
    use_sockets_of(thread);
    terms_.sockets[descriptor] |= bits;
    note_needless_stop(thread);
  }
}

// Any other may close a socket, or change it.
void Shortcuts::note_call(long number) {
  constexpr std::array leave_sockets_alone{
      SYS_read,          SYS_recvfrom,    SYS_recvmsg, SYS_write,     SYS_sendto,
      SYS_sendmsg,       SYS_poll,        SYS_ppoll,   SYS_select,    SYS_pselect6,
      SYS_epoll_wait,    SYS_epoll_pwait, SYS_futex,   SYS_nanosleep, SYS_clock_nanosleep,
      SYS_clock_gettime, SYS_sched_yield};
  if (std::ranges::find(leave_sockets_alone, number) == leave_sockets_alone.end()) {
    descriptor_set_ = 0;
  }
}

void Shortcuts::allow(const Thread& thread, ThreadScheduler::Allowance allowance) {
  use_sockets_of(thread);
  terms_.calls_allowed = calls_allowed_ = allowance.calls;
  terms_.calls_made = 0;
  terms_.last_ends_slice = allowance.last_ends_slice;
}

std::uint32_t Shortcuts::take_calls() {
  terms_.calls_allowed = 0;
  return std::min(terms_.calls_made, std::exchange(calls_allowed_, 0));
}

} // namespace covey
