#pragma once

#include "robot/tracer/stops.hpp"

namespace covey {

/// Runs a robot's threads, one at a time, and takes each of their calls to its handler. All throws
/// `RunError`.
class Tracer {
public:
  /// The first two must outlive this.
  Tracer(Machine& machine, Commands& commands, std::chrono::milliseconds timeout)
      : machine_(machine), commands_(commands), stops_(machine, commands, timeout) {}

  /// Starts a program or a probe, which first runs after `delay`.
  void start(const pb::RobotOrder::Start& order, Time delay);

  /// Runs a thread until it waits or ends, or its slice is over. False if it only went on waiting.
  bool run_slice(Thread& thread);

  /// Stops every process and lets go of it, so that a debugger can attach. Nothing runs after this.
  void release();

  /// The robot has been idle, or has sent a frame, so it is not merely polling.
  void note_progress() { busy_calls_ = 0; }

private:
  /// These return whether the thread may go on.
  bool serve_call(Thread& thread);
  bool run_in_kernel(Thread& thread, Decision decision);
  bool follow_to_next_stop(Thread& thread);
  bool on_birth(Thread& parent, int event);

  bool adopt(pid_t child);
  void on_exec(Thread& thread);
  void charge(bool is_free);

  Machine& machine_;
  Commands& commands_;
  Stops stops_;
  std::uint64_t busy_calls_ = 0;
  std::uint64_t free_calls_ = 0; ///< In this slice.
  bool has_run_ = false;         ///< Likewise: whether a call has returned.
};

} // namespace covey
