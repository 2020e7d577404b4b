#include "robot/tracer/stops.hpp"

#include <thread>

#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

volatile std::sig_atomic_t is_check_due = 0;

Time cpu_time_of(const Thread& thread) {
  const long ticks =
      std::atol(thread.stat_field(14).c_str()) + std::atol(thread.stat_field(15).c_str());
  return ticks * clock_tick;
}

} // namespace

Stops::Stops(Machine& machine, Commands& commands, std::chrono::milliseconds timeout)
    : machine_(machine), commands_(commands), timeout_(timeout) {
  struct sigaction interrupt {};
  interrupt.sa_handler = [](int) { is_check_due = 1; };
  sigaction(SIGALRM, &interrupt, nullptr);
  const timeval period{0, 250'000};
  const itimerval every{period, period};
  setitimer(ITIMER_REAL, &every, nullptr);
}

std::optional<int> Stops::resume(Thread& thread, int request) {
  thread.control(request, std::exchange(thread.signal_to_deliver, 0));
  return await(thread);
}

// It waits for any child, since a leader's end is reported only once the other threads are reaped.
std::optional<int> Stops::await(Thread& thread) {
  std::optional<std::pair<Time, Time>> since;
  while (!thread.is_gone) {
    if (is_check_due != 0) {
      is_check_due = 0;
      check_running(thread, since);
    }
    int status = 0;
    rusage usage{};
    const pid_t id = wait4(-1, &status, __WALL, &usage);
    if (id < 0) {
      must(errno == EINTR ? 0 : -1, "wait for " + thread.name());
    } else if (!WIFSTOPPED(status)) {
      on_end(id, status, usage);
    } else if (id == thread.id || (id == thread.process->id && status >> 16 == PTRACE_EVENT_EXEC)) {
      return status >> 8;
    } else {
      early_births_.insert(id);
    }
  }
  return std::nullopt;
}

/// `since` is the wall clock and the thread's CPU time. By the second, a busy machine makes no
/// spin.
void Stops::check_running(const Thread& thread, std::optional<std::pair<Time, Time>>& since) {
  commands_.check_memory();
  commands_.outbox().flush();
  if (commands_.outbox().is_abandoned()) {
    _exit(EXIT_SUCCESS);
  }
  const std::pair<Time, Time> now{std::chrono::steady_clock::now().time_since_epoch(),
                                  cpu_time_of(thread)};
  since = since.value_or(now);
  const double seconds = std::chrono::duration<double>{timeout_}.count();
  if (now.second - since->second >= timeout_) {
    throw HangError(fmt::format(
        "has a thread that spins: {} has run for {} s without waiting or reading a clock, so "
        "virtual time stands still; if it only computes, raise --timeout",
        thread.name(), seconds));
  }
  if (now.first - since->first >= timeout_ && now.second == since->second &&
      thread.stat_field(3) == "S") {
    const std::string call =
        read_small_file(fmt::format("/proc/{}/syscall", thread.id)).value_or("-1");
    throw HangError(fmt::format(
        "makes no progress: {} has waited for {} s in {}, which has no virtual time; use "
        "clock: {{realtime: 100ms}}",
        thread.name(), seconds, name_of_call(std::atol(call.c_str()))));
  }
}

void Stops::on_end(pid_t id, int status, const rusage& usage) {
  if (Thread* thread = machine_.find_thread(id)) {
    thread->is_gone = true;
    thread->wait.reset();
    thread->call.reset();
    if (id == thread->process->id) {
      machine_.timers.remove_of(id, false);
      machine_.note_signal();
      if (Thread* parent = machine_.find_thread(thread->process->vfork_parent)) {
        parent->is_in_vfork = false;
      }
    }
  }
  commands_.on_exit(id, status, usage);
}

bool Stops::await_birth(Thread& thread) {
  return early_births_.erase(thread.id) > 0 || await(thread);
}

void Stops::await_deaths() {
  const auto is_dying = [&](const Thread& thread) {
    if (thread.has_exited) {
      return std::ranges::none_of(machine_.threads, [&](const auto& other) {
        return other.second.process == thread.process && !other.second.is_gone &&
               !other.second.has_exited;
      });
    }
    unsigned long message = 0; // Any request fails for a thread that has a SIGKILL.
    return ptrace(PTRACE_GETEVENTMSG, thread.id, nullptr, &message) != 0;
  };
  for (bool found = true; std::exchange(found, false);) {
    for (auto& [id, thread] : machine_.threads) {
      if (!thread.is_gone && is_dying(thread)) {
        await(thread);
        found = true;
      }
    }
  }
}

void Stops::await_lone_exit(Thread& leader) {
  leader.control(PTRACE_CONT);
  while (leader.stat_field(3) != "Z") {
    std::this_thread::sleep_for(std::chrono::microseconds{50}); // Nothing tells of this.
  }
  leader.has_exited = true;
}

} // namespace covey
