#include "robot/tracer/tracer.hpp"

#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/futex.hpp"
#include "robot/tracer/new_program.hpp"
#include "robot/tracer/signal_stops.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;

/// Frames, timers and other threads wait at most this long for a thread that is busy.
constexpr Time slice_length = 100us;

/// The kernel's own results for a call that a signal interrupted. Programs never see them.
constexpr long restart_unless_refused = -512;  // ERESTARTSYS
constexpr long restart_without_handler = -514; // ERESTARTNOHAND
constexpr long restart_last = -516;            // ERESTART_RESTARTBLOCK

bool was_interrupted(long result) {
  return result == -EINTR || (result <= restart_unless_refused && result >= restart_last);
}

pid_t message_of_event(pid_t thread) {
  unsigned long message = 0;
  ptrace(PTRACE_GETEVENTMSG, thread, nullptr, &message);
  return static_cast<pid_t>(message);
}

/// Lets the kernel deliver a signal to a waiting thread, and restart its call or not, by its own
/// rules.
Decision interruption_of(const Wait& wait) {
  constexpr std::uint64_t mask_bytes = 8;
  return Decision::attempt([restarts = wait.restarts](long) {
           return restarts ? restart_unless_refused : restart_without_handler;
         })
      .as(wait.signal_mask != 0 ? SYS_rt_sigsuspend : SYS_pause, {wait.signal_mask, mask_bytes});
}

} // namespace

void Tracer::start(const pb::RobotOrder::Start& order, Time delay) {
  Pipe seized;
  const auto in_child = [&] {
    char byte = 0;
    must(read(seized.read.get(), &byte, 1), "wait for the tracer");
    prepare_for_tracing();
  };
  const auto in_parent = [&](pid_t child) {
    constexpr long options = PTRACE_O_TRACESECCOMP | PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEEXEC |
                             PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK;
    must(ptrace(PTRACE_SEIZE, child, nullptr, options), "trace its program",
         "virtual time needs ptrace: run `sudo sysctl kernel.yama.ptrace_scope=1`, and no strace "
         "-f or debugger around Covey");
    must(write(seized.write.get(), "", 1), "write to a pipe");
    if (adopt(child)) {
      machine_.threads.at(child).wait = Wait{.until = machine_.clock.after(delay)};
    }
  };
  commands_.start(order, {in_child, in_parent});
}

/// Follows a child of the tracer to its exec. False if it ends before.
bool Tracer::adopt(pid_t child) {
  for (int status = 0;;) {
    if (waitpid(child, &status, __WALL) < 0) {
      must(errno == EINTR ? 0 : -1, "wait for its program");
    } else if (!WIFSTOPPED(status)) {
      return false;
    } else if (status >> 16 == PTRACE_EVENT_EXEC) {
      const auto process =
          std::make_shared<Process>(Process{.id = child, .start_uptime = machine_.clock.uptime()});
      set_up_program(machine_, stops_,
                     machine_.threads.try_emplace(child, child, process).first->second);
      return true;
    } else {
      ptrace(PTRACE_CONT, child, nullptr, status >> 16 == 0 ? WSTOPSIG(status) : 0);
    }
  }
}

bool Tracer::run_slice(Thread& thread) {
  const Time start = machine_.clock.now();
  machine_.clock.begin_slice(slice_length);
  free_calls_ = 0;
  has_run_ = !thread.call;
  thread.wait.reset();
  while ((!thread.is_at_call || serve_call(thread)) && follow_to_next_stop(thread)) {
  }
  thread.cpu_time += machine_.clock.now() - start;
  thread.process->cpu_time += machine_.clock.now() - start;
  if (thread.is_gone || thread.has_exited) {
    stops_.await_deaths();
    wake_changed_futexes(machine_);
  }
  std::erase_if(machine_.threads, [](const auto& entry) { return entry.second.is_gone; });
  return has_run_;
}

void Tracer::release() {
  for (auto& [id, thread] : machine_.threads) {
    if (thread.is_at_call) { // It is put back before the call, which the kernel would else make.
      constexpr unsigned call_bytes = 2;
      thread.registers.rax = std::exchange(thread.registers.orig_rax, -1ULL);
      thread.registers.rip -= call_bytes;
      thread.store_registers();
    }
    syscall(SYS_tgkill, thread.process->id, id, SIGSTOP);
  }
  for (auto& [id, thread] : machine_.threads) {
    thread.control(PTRACE_DETACH);
  }
  machine_.threads.clear();
}

void Tracer::charge(bool is_free) {
  constexpr std::uint64_t most_free_calls = 20'000;
  constexpr std::uint64_t calls_per_switch = 8;
  if (is_free && ++free_calls_ <= most_free_calls) {
    return;
  }
  // A loop that only polls takes ever longer strides, or it would be slower than in real time.
  machine_.clock.spend(std::min(Time{ClockPage::tick} * static_cast<long>(1 + ++busy_calls_ / 1000),
                                slice_length * 10));
  if (machine_.threads.size() > 1 && machine_.scheduling() % calls_per_switch == 0) {
    machine_.clock.end_slice();
  }
}

bool Tracer::serve_call(Thread& thread) {
  Call& call = *thread.call;
  Decision decision = CallTable::all().decide(machine_, thread);
  call.would_block = false;
  charge(decision.is_free);
  if (decision.kind == Decision::Kind::wait) {
    call.has_waited = true;
    const bool may_have_signal =
        std::exchange(thread.may_have_signal, false) || decision.wait->signal_mask != 0;
    if (!may_have_signal || !has_signal_to_take(thread, decision.wait->signal_mask)) {
      thread.wait = std::move(decision.wait);
      return false;
    }
    decision = interruption_of(*decision.wait);
  }
  thread.is_at_call = false;
  if (decision.kind == Decision::Kind::attempt || decision.then || decision.substitute) {
    return run_in_kernel(thread, std::move(decision));
  }
  const bool exits = call.number == SYS_exit;
  thread.call.reset();
  has_run_ = true;
  if (decision.kind == Decision::Kind::answer) {
    thread.registers.orig_rax = -1ULL;
    thread.registers.rax = static_cast<std::uint64_t>(decision.result);
    thread.store_registers();
    return !machine_.clock.slice_is_over();
  }
  const auto is_sibling = [&](const auto& other) {
    return other.second.process == thread.process && other.first != thread.id;
  };
  if (exits && thread.id == thread.process->id &&
      std::ranges::any_of(machine_.threads, is_sibling)) {
    stops_.await_lone_exit(thread);
    return false;
  }
  return true; // Even at the slice's end, since what the handler saw must still be so.
}

bool Tracer::run_in_kernel(Thread& thread, Decision decision) {
  const user_regs_struct entry = thread.registers;
  if (decision.substitute) {
    thread.registers.orig_rax = static_cast<std::uint64_t>(decision.substitute->first);
    set_arguments(thread.registers, decision.substitute->second);
    thread.store_registers();
  }
  const bool is_attempt = decision.kind == Decision::Kind::attempt;
  if (is_attempt) {
    thread.control(PTRACE_INTERRUPT);
  }
  std::optional<int> stop;
  while ((stop = stops_.resume(thread, PTRACE_SYSCALL)) && stop != call_stop) {
  }
  if (!stop) {
    return false;
  }
  thread.load_registers();
  const auto by_kernel = static_cast<long>(thread.registers.rax);
  const bool is_interruption =
      thread.registers.orig_rax == SYS_pause || thread.registers.orig_rax == SYS_rt_sigsuspend;
  thread.call->would_block = is_attempt && !is_interruption && was_interrupted(by_kernel);
  const long result =
      thread.call->would_block
          ? (by_kernel == restart_unless_refused ? by_kernel : restart_without_handler)
      : decision.then ? decision.then(by_kernel).value_or(restart_without_handler)
                      : by_kernel;
  if (result != by_kernel || decision.substitute) {
    thread.registers = entry;
    thread.registers.rax = static_cast<std::uint64_t>(result);
    thread.store_registers();
  }
  if (is_attempt && was_interrupted(result)) {
    return true; // It comes back to the same call.
  }
  if (is_kill(thread.call->number)) {
    stops_.await_deaths();
    wake_changed_futexes(machine_);
  }
  thread.call.reset();
  has_run_ = true;
  return !thread.is_gone && !machine_.clock.slice_is_over();
}

bool Tracer::follow_to_next_stop(Thread& thread) {
  const std::optional<int> stop = stops_.resume(thread, PTRACE_CONT);
  if (!stop) {
    return false;
  }
  switch (const int event = *stop >> 8) {
  case PTRACE_EVENT_SECCOMP: {
    thread.load_registers();
    thread.is_at_call = true;
    const Call entered{static_cast<long>(thread.registers.orig_rax),
                       arguments_in(thread.registers)};
    if (thread.call && thread.call->number == entered.number &&
        thread.call->arguments == entered.arguments) {
      return true;
    }
    thread.call.emplace(Call{entered.number, entered.arguments});
    return !machine_.clock.slice_is_over();
  }
  case PTRACE_EVENT_CLONE:
  case PTRACE_EVENT_FORK:
  case PTRACE_EVENT_VFORK:
    return on_birth(thread, event);
  case PTRACE_EVENT_EXEC:
    on_exec(thread);
    return false;
  case 0:
    has_run_ = true;
    return on_signal_stop(machine_, thread, *stop);
  default: // What is left of an interrupt, or of a SIGCONT.
    return true;
  }
}

bool Tracer::on_birth(Thread& parent, int event) {
  const pid_t id = message_of_event(parent.id);
  std::shared_ptr<Process> process = parent.process;
  if (syscall(SYS_tgkill, process->id, id, 0) != 0) { // It is no thread of this one.
    parent.is_in_vfork = event == PTRACE_EVENT_VFORK;
    process = std::make_shared<Process>(Process{.id = id,
                                                .vfork_parent = parent.is_in_vfork ? parent.id : 0,
                                                .has_signalfd = process->has_signalfd,
                                                .start_uptime = machine_.clock.uptime()});
  }
  machine_.threads.erase(id); // One of that number may have ended in this slice.
  Thread& child = machine_.threads.try_emplace(id, id, process).first->second;
  child.core = parent.core;
  stops_.await_birth(child);
  charge(false);
  return false;
}

// The kernel has ended the process's other threads, and given this one the leader's number.
void Tracer::on_exec(Thread& thread) {
  Process& process = *thread.process;
  Thread& leader = machine_.threads.at(process.id);
  if (&leader != &thread) {
    leader = Thread{process.id, thread.process};
    thread.is_gone = true;
  }
  machine_.timers.remove_of(process.id, true);
  if (Thread* parent = machine_.find_thread(std::exchange(process.vfork_parent, 0))) {
    parent->is_in_vfork = false;
  }
  leader.may_have_signal = true;
  set_up_program(machine_, stops_, leader);
}

} // namespace covey
