#pragma once

#include "robot/tracer/call_log.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/disk/disk_journal.hpp"
#include "robot/tracer/stops.hpp"

namespace covey {

/// Runs a robot's threads, one at a time, and takes each of their calls to its handler. All throws
/// `RunError`.
class Tracer {
public:
  /// The first three must outlive this.
  Tracer(Guest& guest, Commands& commands, Snapshots& snapshots,
         const pb::RobotOrder::PowerOn::VirtualTime& settings)
      : guest_(guest), commands_(commands), snapshots_(snapshots),
        calls_(!commands.files().empty(), commands.plan().follows_disk()),
        stops_(guest, commands, snapshots, calls_,
               std::chrono::milliseconds{settings.timeout_ms()}),
        log_(commands.outbox(), settings.logs_calls()) {
    if (commands.plan().follows_disk()) {
      journal_.emplace(guest, commands.plan());
    }
  }

  /// Starts a program or a probe, which first runs after `delay`.
  void start(const pb::RobotOrder::Start& order, Time delay);

  void kill(const std::vector<pid_t>& processes);

  /// Runs a thread until it waits or ends, or its slice is over. False if it only went on waiting.
  bool run_slice(Thread& thread);

  /// Stops every process and lets go of it, so that a debugger can attach. Nothing runs after this.
  void release();

  /// Passes on what has been printed.
  void read_output();
  /// Leaves the disk as a power cut would. Nothing runs after this.
  void cut_power(const pb::RobotOrder::PowerCut& order);

  std::uint64_t calls_seen = 0;
  pb::RobotOrder::Watch watch;
  /// The worker's last. Unless it is to go on, the slice has ended.
  pb::RobotOrder::Reaction reaction = pb::RobotOrder::GO_ON;

private:
  /// These return whether the thread may go on.
  bool serve_call(Thread& thread);
  bool run_in_kernel(Thread& thread, Decision decision);
  bool follow_to_next_stop(Thread& thread);
  bool on_stop(Thread& thread, int stop);
  bool on_call_entry(Thread& thread);
  bool park_if_spinning(Thread& thread);

  /// Otherwise it may take `Shortcuts`.
  bool must_see_each_call(const Thread& thread) const;
  void serve_quietly(Thread& thread, Handler handler, Registers registers);
  void on_call_exit(Thread& thread);

  /// Waits for what the last call has set off in the background.
  void settle();

  /// False if the child has ended before its `exec`.
  bool adopt(pid_t child);
  void finish_call(Thread& thread);
  void on_birth(Thread& parent, int event);
  void on_exec(Thread& thread);
  void await_deaths();
  void ask_worker();
  /// Shows the journal a call that is about to be made. False if the robot halts before it.
  bool passes_journal(const Thread& thread, const Call& call);

  Guest& guest_;
  Commands& commands_;
  Snapshots& snapshots_;
  CallTable calls_;
  Stops stops_;
  CallLog log_;
  std::optional<DiskJournal> journal_;
  Call quiet_call_;
  Decision::Then after_quiet_call_;
  bool only_reads_clock_ = false; ///< In this slice.
  bool has_run_ = false;          ///< Whether a call has returned in this slice.
};

} // namespace covey
