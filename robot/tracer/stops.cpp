#include "robot/tracer/stops.hpp"

#include <bit>
#include <thread>

#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {
namespace {

volatile std::sig_atomic_t is_check_due = 0;

Time cpu_time_of(const Thread& thread) {
  const long ticks =
      std::atol(thread.stat_field(14).c_str()) + std::atol(thread.stat_field(15).c_str());
  return ticks * clock_tick;
}

void set_period_of_checks(suseconds_t microseconds) {
  const itimerval every{{0, microseconds}, {0, microseconds}};
  must(setitimer(ITIMER_REAL, &every, nullptr), "set a timer");
}

} // namespace

Stops::Stops(Guest& guest, Commands& commands, Snapshots& snapshots, const CallTable& calls,
             std::chrono::milliseconds timeout)
    : guest_(guest), commands_(commands), snapshots_(snapshots), calls_(calls), timeout_(timeout) {
  struct sigaction interrupt {};
  interrupt.sa_handler = [](int) { is_check_due = 1; };
  must(sigaction(SIGALRM, &interrupt, nullptr), "set a timer");
  signal(SIGPIPE, SIG_IGN); // The tracer writes to programs' pipes too.
  set_period_of_checks(250'000);
}

void Stops::end_rest() { is_check_due = 0; }

void Stops::look_often() { set_period_of_checks(5000); }

template <class Work>
std::optional<int> Stops::taped(Work work) {
  if (tape.is_playing()) {
    return snapshots_.player().play_to_stop([&](pid_t id, int status) { on_end(id, status, {}); });
  }
  const std::optional<int> stop = work();
  if (tape.is_recording()) {
    snapshots_.recorder().note_stop(stop);
  }
  return stop;
}

std::optional<int> Stops::resume(Thread& thread, int request) {
  const std::optional<int> stop = taped([&] { return resume_to_tracers_stop(thread, request); });
  thread.signal_to_deliver = 0;
  thread.last_stop = stop.value_or(0);
  return stop;
}

// The stops that only the recorder needs must change nothing, so the tracer never hears of them.
std::optional<int> Stops::resume_to_tracers_stop(Thread& thread, int request) {
  Recorder& recorder = snapshots_.recorder();
  for (;;) {
    const bool needs_result = tape.is_recording() &&
                              thread.last_stop >> 8 == PTRACE_EVENT_SECCOMP &&
                              recorder.begin(thread);
    const std::optional<int> stop =
        resume_to_any_stop(thread, needs_result ? PTRACE_SYSCALL : request);
    if (!stop || !snapshots_.stops_changes()) {
      return stop;
    }
    thread.last_stop = *stop;
    const int event = *stop >> 8;
    if (needs_result && tape.is_recording()) {
      recorder.finish(thread, *stop);
    }
    if (is_birth(event) && tape.is_recording()) {
      recorder.note_birth(thread, event);
    }
    const bool is_only_recorders =
        event == PTRACE_EVENT_SECCOMP
            ? calls_.passes(tape.aside([&] { return thread.load_registers().call_number(); }))
            : stop == call_stop && request != PTRACE_SYSCALL;
    if (!is_only_recorders) {
      return stop;
    }
  }
}

std::optional<int> Stops::resume_to_any_stop(Thread& thread, int request) {
  thread.control(request, thread.signal_to_deliver);
  thread.signal_to_deliver = 0;
  may_interrupt_ = request == PTRACE_CONT;
  const std::optional<int> stop = await(thread);
  may_interrupt_ = false;
  suspects_spin_ = suspects_spin_ && stop.value_or(0) >> 8 == PTRACE_EVENT_STOP;
  return stop;
}

bool Stops::run_to_call_stop(Thread& thread) {
  for (;;) {
    if (const std::optional<int> stop = resume(thread, PTRACE_SYSCALL);
        !stop || stop == call_stop) {
      return stop.has_value();
    }
  }
}

// It waits for any child, since a leader's end is reported only once the other threads are reaped.
std::optional<int> Stops::await(Thread& thread) {
  while (thread.state() != Thread::State::gone) {
    if (is_check_due != 0) {
      is_check_due = 0;
      tape.aside([&] { check_running(thread); });
    }
    int status = 0;
    rusage usage{};
    const pid_t id = wait4(-1, &status, __WALL, &usage);
    if (id < 0) {
      must(errno == EINTR ? 0 : -1, "wait for a thread");
    } else if (!WIFSTOPPED(status)) {
      on_end(id, status, usage);
    } else if (id == thread.id || (id == thread.process && status >> 16 == PTRACE_EVENT_EXEC)) {
      return status >> 8;
    } else {
      early_births_.insert(id);
    }
  }
  return std::nullopt;
}

void Stops::fail(const std::string& why) {
  commands_.read_output();
  throw HangError(why);
}

// One that has just stopped for a call would take the interrupt into that call.
void Stops::interrupt_if_running(const Thread& thread) {
  if (thread.stat_field(3) == "R") {
    thread.control(PTRACE_INTERRUPT);
    suspects_spin_ = true;
  }
}

// A spin is judged by the thread's CPU time, so that a loaded host causes no false alarm.
void Stops::check_running(const Thread& thread) {
  if (const auto time = std::chrono::steady_clock::now(); time >= next_memory_check_) {
    next_memory_check_ = time + std::chrono::milliseconds{200};
    commands_.check_memory();
  }
  commands_.outbox().flush();
  if (commands_.outbox().is_abandoned()) {
    _exit(EXIT_SUCCESS);
  }
  const Stall now{std::chrono::steady_clock::now(), cpu_time_of(thread)};
  stall_ = stall_.value_or(now);
  ++stall_->looks;
  if (may_interrupt_ && stall_->looks > 1 && std::has_single_bit(stall_->looks)) {
    interrupt_if_running(thread);
  }
  const double seconds = std::chrono::duration<double>{timeout_}.count();
  if (now.cpu_time - stall_->cpu_time >= timeout_) {
    fail(fmt::format(
        "has a thread that spins: {} has run for {} s without waiting or reading a clock, so "
        "virtual time stands still; if it only computes, raise --timeout",
        thread.name(), seconds));
  }
  if (now.began - stall_->began >= timeout_ && now.cpu_time == stall_->cpu_time &&
      thread.stat_field(3) == "S") {
    guest_.mark_unlike_linux("has a thread in a call that has no virtual time");
    const std::string call =
        read_small_file(fmt::format("/proc/{}/syscall", thread.id)).value_or("-1");
    fail(fmt::format(
        "makes no progress: {} has waited for {} s in {}, which has no virtual time; use "
        "clock: {{realtime: 100ms}}",
        thread.name(), seconds, name_of_call(std::atol(call.c_str()))));
  }
}

void Stops::on_end(pid_t id, int status, const rusage& usage) {
  note_progress();
  if (tape.is_recording()) {
    snapshots_.recorder().note_end(id, status);
  }
  guest_.descriptors.forget_thread(id);
  if (Thread* thread = guest_.threads.find(id)) {
    thread->end();
    if (id == thread->process) {
      guest_.timers.remove_of(id, false);
      guest_.threads.note_signal();
      guest_.threads.release_vfork_parent(*thread);
    }
  }
  commands_.on_exit(id, status, usage);
}

void Stops::await_birth(Thread& thread) {
  note_progress();
  taped([&] { return early_births_.erase(thread.id) > 0 ? std::nullopt : await(thread); });
}

void Stops::await_deaths() {
  // ptrace refuses every request for a thread that has a SIGKILL.
  const auto is_dying = [&](const Thread& thread) {
    return thread.state() == Thread::State::exited ? !guest_.threads.has_siblings(thread)
                                                   : !thread.has_ended() && !thread.event_message();
  };
  for (bool found = true; found;) {
    found = false;
    for (Thread& thread : guest_.threads.all()) {
      if (is_dying(thread)) {
        taped([&] { return await(thread); });
        found = true;
      }
    }
  }
}

void Stops::await_lone_exit(Thread& leader) {
  if (tape.is_recording()) {
    snapshots_.recorder().give_up("a process whose first thread has ended alone");
  }
  leader.control(PTRACE_CONT);
  while (leader.stat_field(3) != "Z") {
    std::this_thread::sleep_for(std::chrono::microseconds{50}); // Nothing tells of this.
  }
  leader.exit_alone();
}

} // namespace covey
