// Waiting for children, and a thread's end. ../tracer.cpp follows new threads and programs.

#include <sys/resource.h>
#include <sys/wait.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

/// The kernel never sees a process stop, so the tracer tells of that.
std::optional<long> tell_of_stop(Guest& guest, const Thread& thread, const Call& call) {
  const bool is_waitid = call.number == SYS_waitid;
  const int options = call.integer(is_waitid ? 3 : 2);
  const bool wants_one = is_waitid ? call.integer(0) == P_PID : call.integer(0) > 0;
  for (const Thread& child : guest.threads.all()) {
    const int signal = guest.threads.process_of(child).news;
    if (signal == 0 || (options & (signal == SIGCONT ? WCONTINUED : WSTOPPED)) == 0 ||
        child.id != child.process || (wants_one && call.integer(is_waitid ? 1 : 0) != child.id) ||
        std::atoi(child.stat_field(4).c_str()) != thread.process) {
      continue;
    }
    guest.threads.process_of(child).news = (options & WNOWAIT) != 0 ? signal : 0;
    if (!is_waitid) {
      thread.write_if_asked(call[1], signal == SIGCONT ? 0xFFFF : W_STOPCODE(signal));
      return child.id;
    }
    siginfo_t details{};
    details.si_signo = SIGCHLD;
    details.si_code = signal == SIGCONT ? CLD_CONTINUED : CLD_STOPPED;
    details.si_pid = child.id;
    details.si_status = signal;
    return thread.write_if_asked(call[2], details);
  }
  return std::nullopt;
}

Decision on_wait(Guest& guest, Thread& thread, Call& call) {
  if (const std::optional<long> result = tell_of_stop(guest, thread, call)) {
    return Decision::answer(*result);
  }
  const auto hide_usage = on_success([&thread, &call](long) {
    const bool is_waitid = call.number == SYS_waitid;
    thread.write_if_asked(call[is_waitid ? 4 : 3], rusage{});
  });
  return attempt_or_wait(guest, call, Decision::attempt(hide_usage),
                         {.for_any_signal = true, .restarts = true});
}

Decision on_thread_exit(Guest& guest, Thread& /*thread*/, Call& /*call*/) {
  guest.descriptors.forget_all(); // It may be the last that has them.
  return Decision::run();
}

} // namespace

void add_process_calls(CallTable& table) {
  table.handle({SYS_wait4, SYS_waitid}, on_wait);
  table.handle({SYS_exit}, on_thread_exit);
}

} // namespace covey
