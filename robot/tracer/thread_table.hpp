#pragma once

#include <map>
#include <ranges>

#include "robot/tracer/thread.hpp"

namespace covey {

/// What the threads of one process share.
struct Process {
  pid_t vfork_parent = 0;    ///< The thread that waits until this process execs or ends.
  bool is_stopped = false;   ///< By SIGSTOP or its like.
  bool has_signalfd = false; ///< Only its own threads can tell whether that is readable.
  int news = 0; ///< For its parent's `wait`: the signal that has stopped it, or SIGCONT.
  Time cpu_time{};
  Time start_uptime{};
};

/// A robot's threads and processes. Those that are gone stay until `sweep`, so that references to
/// them last through a slice.
class ThreadTable {
public:
  /// By rising number. A reference lives until the next `sweep`.
  auto all() { return std::views::values(threads_); }
  auto all() const { return std::views::values(threads_); }
  std::size_t size() const { return threads_.size(); }

  /// Null if there is none, or it is gone.
  const Thread* find(pid_t id) const;
  Thread* find(pid_t id) { return const_cast<Thread*>(std::as_const(*this).find(id)); }

  /// These take the place of any that had the same number.
  Thread& add(const Thread& thread);
  void add_process(pid_t id, const Process& process) { processes_[id] = process; }

  Process& process_of(const Thread& thread) { return processes_.at(thread.process); }
  const Process& process_of(const Thread& thread) const { return processes_.at(thread.process); }

  /// Whether another thread of its process has not ended.
  bool has_siblings(const Thread& thread) const;

  /// Lets the thread go on that has made this one's process by `vfork`, if any has.
  void release_vfork_parent(const Thread& thread);

  /// A signal may have been sent to any thread.
  void note_signal();

  /// Sends a signal to a process, or to one thread of it.
  void send_signal(pid_t process, pid_t thread, siginfo_t signal);

  /// Stops a process by that signal, or lets it go on for SIGCONT, and tells its parent.
  void stop_or_continue(const Thread& thread, int signal);

  void sweep();

  /// For input or a terminal, the kernel sends signals without any call that says so.
  bool kernel_sends_signals = false;

private:
  std::map<pid_t, Thread> threads_;
  std::map<pid_t, Process> processes_;
};

} // namespace covey
