#pragma once

#include <map>
#include <random>
#include <set>

#include <sys/stat.h>

#include "robot/init/outbox.hpp"
#include "robot/init/system.hpp"
#include "robot/tracer/thread.hpp"
#include "robot/tracer/timers.hpp"

namespace covey {

/// A file, by its device and its inode.
using FileId = std::pair<dev_t, ino_t>;

inline FileId id_of(const struct stat& file) { return {file.st_dev, file.st_ino}; }

/// What the tracer keeps of one life of a robot in virtual time, and the handlers of calls act on.
class Machine {
public:
  /// `outbox` must outlive this.
  Machine(Time now, std::uint64_t seed, Outbox& outbox);

  /// Tells the world, once for each `what`, that the run may not repeat.
  void mark_unrepeatable(const std::string& what);

  std::string random_bytes(std::size_t count);

  /// A signal may have been sent to any thread.
  void note_signal();

  /// Sends a signal to a process, or to one thread of it.
  void send_signal(pid_t process, pid_t thread, siginfo_t signal);

  Thread* find_thread(pid_t id);

  /// Calls `visit` with a copy of each open descriptor of each process, until it returns true.
  void find_descriptor(const std::function<bool(Descriptor&)>& visit);

  VirtualClock clock;
  std::map<pid_t, Thread> threads;
  Timers timers;
  std::mt19937_64 scheduling; ///< Apart from what programs draw, so that neither shifts the other.

  std::uint64_t futex_turns = 0;
  std::int64_t timers_made = 0;
  std::uint32_t ports_given = 0;
  bool kernel_sends_signals = false; ///< For input or a terminal, without any call that says so.
  std::set<FileId> timed_out_sockets;

  std::map<FileId, Time> file_dates; ///< Of those written in this run.
  Time real_start;                   ///< The real date before the robot's first life.
  std::string boot_id;
  std::pair<FileId, std::optional<std::string>> last_kernel_file; ///< For a read in pieces.
  dev_t proc_device = 0;
  dev_t sys_device = 0;

private:
  Outbox& outbox_;
  std::mt19937_64 random_;
  std::set<std::string> marked_;
};

} // namespace covey
