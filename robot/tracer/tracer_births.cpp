// How the `Tracer` takes on new programs, processes and threads.

#include "robot/tracer/tracer.hpp"

#include <linux/kcmp.h>
#include <sys/wait.h>
#include <unistd.h>

#include "model/services.hpp"
#include "robot/init/image_user.hpp"
#include "robot/init/system.hpp"
#include "robot/tracer/new_program.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {

void Tracer::start(const pb::RobotOrder::Start& order, Time delay) {
  Pipe seized;
  const auto in_child = [&] {
    char byte = 0;
    must(read(seized.read.get(), &byte, 1), "wait for the tracer");
    prepare_for_tracing(calls_, {snapshots_.stops_changes(), snapshots_.has_puppets()});
  };
  const auto in_parent = [&](pid_t child) {
    constexpr long options = PTRACE_O_TRACESECCOMP | PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEEXEC |
                             PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK;
    must(ptrace(PTRACE_SEIZE, child, nullptr, options), "trace its program",
         "virtual time needs ptrace: run `sudo sysctl kernel.yama.ptrace_scope=1`, and no strace "
         "-f or debugger around Covey");
    must(write(seized.write.get(), "", 1), "write to a pipe");
    if (!adopt(child)) {
      return;
    }
    guest_.threads.add_process(child, {.start_uptime = guest_.clock.uptime()});
    Thread& thread = guest_.threads.add({child, child, guest_.descriptors.new_set()});
    thread.service = order.service();
    if (guest_.images && order.process() == process_of_service(order.service())) {
      guest_.first_processes[order.service()] = child;
    }
    if (guest_.images) {
      const ImageUser user =
          find_image_user(commands_.plan().services(static_cast<int>(order.service())).user(),
                          fmt::format("/proc/{}/root", child));
      thread.identity = {{user.user, user.user, user.user},
                         {user.group, user.group, user.group},
                         user.memberships};
    }
    set_up_program(guest_, stops_, thread);
    if (!thread.has_ended()) {
      thread.start_at(guest_.clock.after(delay));
    }
  };
  tape.catch_up();
  tape.aside([&] { commands_.start(order, {in_child, in_parent}); });
}

bool Tracer::adopt(pid_t child) {
  for (int status = 0;;) {
    if (waitpid(child, &status, __WALL) < 0) {
      must(errno == EINTR ? 0 : -1, "wait for its program");
    } else if (!WIFSTOPPED(status) || status >> 16 == PTRACE_EVENT_EXEC) {
      return WIFSTOPPED(status);
    } else {
      Tracee{child}.control(PTRACE_CONT, status >> 16 == 0 ? WSTOPSIG(status) : 0);
    }
  }
}

void Tracer::on_birth(Thread& parent, int event) {
  const auto id = static_cast<pid_t>(parent.event_message().value_or(0));
  if (id == 0) { // The parent is dying, and the next stop is its end.
    return;
  }
  const bool is_thread = syscall(SYS_tgkill, parent.process, id, 0) == 0;
  if (!is_thread) {
    const bool is_vfork = event == PTRACE_EVENT_VFORK;
    if (is_vfork) {
      parent.begin_vfork();
    }
    guest_.threads.add_process(id, {.vfork_parent = is_vfork ? parent.id : 0,
                                    .has_signalfd = guest_.threads.process_of(parent).has_signalfd,
                                    .start_uptime = guest_.clock.uptime()});
  }
  // Where kcmp is not to be had, each thread has entries of its own, which is only slower.
  const bool shares_descriptors = syscall(SYS_kcmp, parent.id, id, KCMP_FILES, 0, 0) == 0;
  Thread& child = guest_.threads.add(
      {id, is_thread ? parent.process : id,
       shares_descriptors ? parent.descriptor_set : guest_.descriptors.new_set()});
  child.core = parent.core;
  child.service = parent.service;
  child.identity = parent.identity;
  child.priority =
      (parent.priority.policy & SCHED_RESET_ON_FORK) != 0 ? Thread::Priority{} : parent.priority;
  stops_.await_birth(child);
  guest_.scheduler.charge(guest_.threads, guest_.clock, false);
}

// The kernel has ended the process's other threads, and given this one the leader's number.
void Tracer::on_exec(Thread& thread) {
  const pid_t process = thread.process;
  guest_.descriptors.forget_thread(thread.id);
  if (thread.id != process) {
    guest_.descriptors.forget_thread(process);
    Thread& heir = guest_.threads.add({process, process, 0});
    heir.service = thread.service;
    heir.identity = thread.identity;
    thread.end();
  }
  Thread& leader = *guest_.threads.find(process);
  leader.descriptor_set = guest_.descriptors.new_set();
  leader.may_have_signal = true;
  guest_.timers.remove_of(process, true);
  guest_.threads.release_vfork_parent(leader);
  tape.aside([&] { set_up_program(guest_, stops_, leader); });
}

} // namespace covey
