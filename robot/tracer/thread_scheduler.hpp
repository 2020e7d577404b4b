#pragma once

#include <deque>
#include <random>

#include <poll.h>

#include "proto/robot.pb.h"
#include "robot/tracer/thread_table.hpp"

namespace covey {

/// Decides which of a robot's threads runs, and what its calls cost in virtual time. Digests depend
/// on every number and every draw here.
///
/// One thread runs at a time, so that races on memory end the same way in every run. It keeps the
/// processor for a slice: until it waits, or has used `slice_length`, or the seed ends the slice
/// after a call. The next is one with a signal, or else is drawn from those that can go on. A
/// `stall` fault makes some of those wait first, by draws of its own.
///
/// Computing is free, since nothing could measure it alike on every machine. A call costs a tick,
/// so that a loop on the clock ends. Calls on files are free too, since their number depends on the
/// host's files.
///
/// Two kinds of loop take growing strides, or they would run slower than in real time. One makes
/// call after call, and never moves data, wakes a thread or rests. The other only reads the clock,
/// as a benchmark does. That one may also be plain work with a time stamp on each item, so it gains
/// no more than a second.
class ThreadScheduler {
public:
  /// Frames, timers and other threads wait at most this long for a thread that is busy.
  static constexpr Time slice_length = std::chrono::microseconds{100};

  explicit ThreadScheduler(std::uint64_t seed) : random_(seed) {}

  /// Ends the waits that are over, and gives a thread that can go on. Null if all wait.
  Thread* choose(ThreadTable& threads, const VirtualClock& clock);

  void set_stalls(const pb::RobotOrder::Stalls& stalls) { stalls_ = stalls; }

  /// When the first wait or stall runs out.
  static Time next_deadline(const ThreadTable& threads, const VirtualClock& clock);

  void begin_slice(const Thread& thread, VirtualClock& clock);

  /// Takes the time of one look at a call, and may end the slice.
  void charge(const ThreadTable& threads, VirtualClock& clock, bool is_free);

  /// The next calls that `charge` would give just a tick each, and that no handler takes for
  /// polling.
  struct Allowance {
    std::uint32_t calls = 0;
    bool last_ends_slice = false;
  };
  Allowance allowance(const ThreadTable& threads);
  /// Enters that many of those, whose time has been taken.
  void note_calls(const ThreadTable& threads, std::uint32_t count);

  /// A thread has done something that another may wait for.
  void note_activity() { ++activity_; }

  /// Whether it is worth finding out if a call makes progress.
  bool suspects_polling() const { return busy_calls_ > calls_above_suspicion; }

  /// The robot has rested, moved data or woken a thread, so it is not merely polling.
  void note_progress() { busy_calls_ = 0; }

  /// For what else the tracer draws. Programs have a `Chance`, so that neither shifts the other.
  std::uint64_t draw();

private:
  static constexpr std::uint64_t calls_per_stride = 1000;
  static constexpr std::uint64_t calls_above_suspicion = calls_per_stride / 2;
  static constexpr std::uint64_t calls_per_switch = 8;

  void end_waits(ThreadTable& threads, const VirtualClock& clock) const;
  /// Whether the thread, whose turn has come, must wait.
  bool stall(Thread& thread, Time now) const;

  std::mt19937_64 random_;
  pb::RobotOrder::Stalls stalls_;
  std::deque<std::uint64_t> drawn_ahead_;
  std::uint64_t activity_ = 0;
  std::uint64_t busy_calls_ = 0;
  int signal_turns_ = 0;         ///< The slices in a row that a signal has decided.
  std::uint64_t free_calls_ = 0; ///< In this slice.
};

} // namespace covey
