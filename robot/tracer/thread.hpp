#pragma once

#include "robot/tracer/call.hpp"
#include "robot/tracer/identity.hpp"
#include "robot/tracer/tracee.hpp"

namespace covey {

/// What the tracer knows of a thread. In the kernel it is in a ptrace stop, unless it is the one
/// that runs.
///
///     starting ──► resumable ◄──► at_call ◄──► waiting
///                  ▲    ▲    │
///                  ▼    ▼    ▼             Any state leads to `gone`.
///           spinning in_vfork exited
class Thread : public Tracee {
public:
  enum class State : std::uint8_t {
    starting,  ///< A new program, which waits for its first moment.
    resumable, ///< It goes on in its own code, or goes back into an interrupted `call`.
    at_call,   ///< It stands before `call`, which the kernel has not seen.
    waiting,   ///< The same, until `wait` is over.
    spinning,  ///< Parked in a loop on memory, until another thread has run.
    in_vfork,  ///< Until its child runs `exec` or ends.
    exited,    ///< A leader whose other threads go on.
    gone,
  };

  /// As the program has set it. It changes nothing, as on a machine with a core for each thread.
  struct Priority {
    int policy = 0;
    int level = 0;
    int nice = 0;
  };

  Thread(pid_t id, pid_t process, std::uint64_t descriptor_set)
      : Tracee(id), process(process), descriptor_set(descriptor_set) {}

  State state() const { return state_; }
  bool is_waiting() const {
    return state_ == State::starting || state_ == State::waiting || state_ == State::spinning;
  }
  bool stands_before_call() const { return state_ == State::at_call || state_ == State::waiting; }
  bool has_ended() const { return state_ == State::exited || state_ == State::gone; }

  /// It waits for nothing unless `is_waiting`.
  const Wait& wait() const { return wait_; }

  void start_at(Deadline time);

  /// True if that is the `call` which it had to leave, and which keeps what it has done so far.
  bool enter_call(const Registers& at_entry);
  void begin_wait(Wait wait);
  void end_wait();
  void leave_call();
  void park(const Wait::Spin& loop);
  void begin_vfork();
  void end_vfork();
  void exit_alone();
  void end();

  pid_t process;
  std::uint64_t descriptor_set; ///< Threads with the same one share their descriptors.
  Registers registers;          ///< As it entered `call`.
  std::optional<Call> call;
  int last_stop = 0; ///< As `Stops::resume` has given it.
  int signal_to_deliver = 0;
  bool may_have_signal = false; ///< False spares the scheduler from asking the kernel.
  std::uint64_t activity_seen = 0;
  std::optional<Wait::Spin> spin;    ///< Where it was parked, until it runs again.
  Time time_in_clock_loop{};         ///< In slices with no other call than reading the clock.
  std::optional<Time> stalled_until; ///< By a `stall` fault, until its next turn.
  Priority priority;
  Identity identity;
  Time cpu_time{};
  int core = -1;

private:
  void change(State from, State to);

  State state_ = State::resumable;
  Wait wait_;
};

} // namespace covey
