#include "robot/tracer/signal_stops.hpp"

#include <sys/ptrace.h>
#include <sys/syscall.h>

namespace covey {
namespace {

/// The counter runs at 1 GHz. False if the thread stands at another instruction.
bool emulate_rdtsc(Machine& machine, Thread& thread) {
  thread.load_registers();
  user_regs_struct& registers = thread.registers;
  const auto code = thread.read<std::array<std::uint8_t, 3>>(registers.rip)
                        .value_or(std::array<std::uint8_t, 3>{});
  const bool is_rdtscp = code == std::array<std::uint8_t, 3>{0x0F, 0x01, 0xF9};
  if (!is_rdtscp && (code[0] != 0x0F || code[1] != 0x31)) {
    return false;
  }
  const auto count = static_cast<std::uint64_t>(machine.clock.uptime().count());
  registers.rax = count & 0xFFFF'FFFF;
  registers.rdx = count >> 32U;
  registers.rcx = is_rdtscp ? 0 : registers.rcx;
  registers.rip += is_rdtscp ? 3 : 2;
  thread.store_registers();
  machine.clock.spend(Time{ClockPage::tick});
  return true;
}

bool stops_process(const Thread& thread, int signal) {
  return signal == SIGSTOP ||
         ((signal == SIGTSTP || signal == SIGTTIN || signal == SIGTTOU) &&
          ((thread.signals_in_status("SigCgt") | thread.signals_in_status("SigIgn")) &
           bit_of_signal(signal)) == 0);
}

void end_interrupted_call(Thread& thread) {
  const auto on_interrupt = std::move(thread.call->on_interrupt);
  if (const std::optional<long> result = on_interrupt ? on_interrupt() : std::nullopt) {
    thread.load_registers();
    thread.registers.rax = static_cast<std::uint64_t>(*result);
    thread.store_registers();
  }
  thread.call.reset();
}

} // namespace

bool has_signal_to_take(const Thread& thread, Address mask) {
  const std::uint64_t pending = thread.pending_signals();
  return pending != 0 && (pending & ~(mask != 0 ? thread.read<std::uint64_t>(mask).value_or(0)
                                                : thread.blocked_signals())) != 0;
}

bool on_signal_stop(Machine& machine, Thread& thread, int signal) {
  siginfo_t details{};
  ptrace(PTRACE_GETSIGINFO, thread.id, nullptr, &details);
  if (signal == SIGSEGV && details.si_code == SI_KERNEL && emulate_rdtsc(machine, thread)) {
    return !machine.clock.slice_is_over();
  }
  if (stops_process(thread, signal)) { // The kernel's own stop would need each thread to run.
    thread.process->is_stopped = true;
    return false;
  }
  if (signal == SIGCHLD && details.si_code > 0) {
    details.si_utime = details.si_stime = 0;
    ptrace(PTRACE_SETSIGINFO, thread.id, nullptr, &details);
  }
  if (thread.call && (thread.signals_in_status("SigCgt") & bit_of_signal(signal)) != 0) {
    end_interrupted_call(thread);
  }
  thread.signal_to_deliver = signal;
  thread.may_have_signal =
      true; // The handler may leave another blocked, for a wait with its own mask.
  return true;
}

bool is_kill(long number) {
  return number == SYS_kill || number == SYS_tkill || number == SYS_tgkill ||
         number == SYS_rt_sigqueueinfo || number == SYS_rt_tgsigqueueinfo ||
         number == SYS_pidfd_send_signal;
}

} // namespace covey
