#include "robot/tracer/thread_table.hpp"

#include <algorithm>

#include <sys/syscall.h>
#include <unistd.h>

#include "robot/tracer/snapshot/tape.hpp"
#include "util/invariant.hpp"

namespace covey {

const Thread* ThreadTable::find(pid_t id) const {
  const auto found = threads_.find(id);
  return found == threads_.end() || found->second.state() == Thread::State::gone ? nullptr
                                                                                 : &found->second;
}

Thread& ThreadTable::add(const Thread& thread) {
  invariant(processes_.contains(thread.process), "a thread's process is known");
  return threads_.insert_or_assign(thread.id, thread).first->second;
}

bool ThreadTable::has_siblings(const Thread& thread) const {
  return std::ranges::any_of(all(), [&](const Thread& other) {
    return other.process == thread.process && other.id != thread.id && !other.has_ended();
  });
}

void ThreadTable::release_vfork_parent(const Thread& thread) {
  Process& process = process_of(thread);
  if (Thread* parent = find(process.vfork_parent)) {
    parent->end_vfork();
  }
  process.vfork_parent = 0;
}

void ThreadTable::note_signal() {
  for (Thread& thread : all()) {
    thread.may_have_signal = true;
  }
}

// A thread in the table has not been reaped, so its number is no one else's.
void ThreadTable::send_signal(pid_t process, pid_t thread, siginfo_t signal) {
  if (find(thread != 0 ? thread : process) == nullptr) {
    return;
  }
  if (!tape.is_playing()) {
    thread != 0 ? syscall(SYS_rt_tgsigqueueinfo, process, thread, signal.si_signo, &signal)
                : syscall(SYS_rt_sigqueueinfo, process, signal.si_signo, &signal);
  }
  note_signal();
}

void ThreadTable::stop_or_continue(const Thread& thread, int signal) {
  Process& process = process_of(thread);
  process.is_stopped = signal != SIGCONT;
  process.news = signal;
  if (const Thread* parent = find(std::atoi(thread.stat_field(4).c_str()))) {
    // The kernel would refuse CLD_STOPPED from anyone but itself.
    siginfo_t details{};
    details.si_signo = SIGCHLD;
    details.si_code = SI_QUEUE;
    details.si_pid = thread.process;
    send_signal(parent->process, 0, details);
  }
}

// The kernel reports a leader's end last.
void ThreadTable::sweep() {
  const auto is_gone = [](const auto& entry) {
    return entry.second.state() == Thread::State::gone;
  };
  if (std::erase_if(threads_, is_gone) > 0) {
    std::erase_if(processes_, [&](const auto& entry) { return !threads_.contains(entry.first); });
  }
}

} // namespace covey
