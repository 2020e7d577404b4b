#pragma once

#include <set>

#include "robot/init/commands.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/guest.hpp"
#include "robot/tracer/snapshot/snapshots.hpp"

namespace covey {

/// The stop at a call's entry or exit, under PTRACE_SYSCALL.
inline constexpr int call_stop = SIGTRAP | 0x80;

/// Waits for the stops and the ends of traced threads. All throws `RunError`.
class Stops {
public:
  /// The first four must outlive this. A thread may run for `timeout` without any progress.
  Stops(Guest& guest, Commands& commands, Snapshots& snapshots, const CallTable& calls,
        std::chrono::milliseconds timeout);

  /// Resumes a thread with PTRACE_CONT or PTRACE_SYSCALL, and gives its next stop, as a status of
  /// `wait` shifted right by 8. None if it has ended instead.
  std::optional<int> resume(Thread& thread, int request);

  /// Resumes it until its next `call_stop`. False if it has ended instead.
  bool run_to_call_stop(Thread& thread);

  /// Waits for the first stop of a thread that has just been made, or for its end.
  void await_birth(Thread& thread);

  /// Waits for all threads that are dying, so that none is at work beside the next that runs.
  void await_deaths();

  /// Resumes a leader that exits alone, whose end is reported only with that of its process.
  void await_lone_exit(Thread& leader);

  /// The thread that runs has done something by which virtual time can go on.
  void note_progress() { stall_.reset(); }

  /// Whether a thread has just been interrupted, since it has run for long in its own code.
  bool take_suspicion() { return std::exchange(suspects_spin_, false); }

  /// The robot has waited for its worker, and needs no check for that time.
  static void end_rest();

  /// This robot has threads that spin, so from now on they are looked for sooner.
  void look_often();

private:
  /// When a thread was first seen to make no progress.
  struct Stall {
    std::chrono::steady_clock::time_point began;
    Time cpu_time;
    unsigned looks = 0;
  };

  /// Runs `work`, which gives a stop, or plays from the tape what it did.
  template <class Work>
  std::optional<int> taped(Work work);
  std::optional<int> resume_to_tracers_stop(Thread& thread, int request);
  std::optional<int> resume_to_any_stop(Thread& thread, int request);
  std::optional<int> await(Thread& thread);
  void on_end(pid_t id, int status, const rusage& usage);
  [[noreturn]] void fail(const std::string& why);
  void interrupt_if_running(const Thread& thread);
  void check_running(const Thread& thread);

  Guest& guest_;
  Commands& commands_;
  Snapshots& snapshots_;
  const CallTable& calls_;
  std::chrono::milliseconds timeout_;
  std::optional<Stall> stall_;
  bool may_interrupt_ = false; ///< The thread that runs is not in a call that the tracer waits for.
  bool suspects_spin_ = false;
  std::chrono::steady_clock::time_point next_memory_check_;
  std::set<pid_t> early_births_; ///< Those that have stopped before their parents told of them.
};

} // namespace covey
