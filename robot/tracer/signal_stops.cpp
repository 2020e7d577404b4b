#include "robot/tracer/signal_stops.hpp"

#include <sys/syscall.h>

namespace covey {
namespace {

/// The counter runs at 1 GHz. False if the thread stands at another instruction.
bool emulate_rdtsc(Guest& guest, Thread& thread) {
  Registers registers = thread.load_registers();
  const auto code = thread.read<std::array<std::uint8_t, 3>>(registers.instruction())
                        .value_or(std::array<std::uint8_t, 3>{});
  const bool is_rdtscp = code == std::array<std::uint8_t, 3>{0x0F, 0x01, 0xF9};
  if (!is_rdtscp && (code[0] != 0x0F || code[1] != 0x31)) {
    return false;
  }
  registers.read_counter(static_cast<std::uint64_t>(guest.clock.uptime().count()), is_rdtscp);
  thread.store_registers(registers);
  guest.clock.spend(guest.clock.cost_of_reading());
  return true;
}

bool stops_process(const Thread& thread, int signal) {
  return signal == SIGSTOP ||
         ((signal == SIGTSTP || signal == SIGTTIN || signal == SIGTTOU) &&
          ((thread.mask_in_status("SigCgt") | thread.mask_in_status("SigIgn")) &
           bit_of_signal(signal)) == 0);
}

/// A handler is about to run, so the thread will not come back to its call as it left it.
void end_interrupted_call(const Guest& guest, Thread& thread, CallLog& log) {
  guest.tell_time_left(thread);
  if (const auto done = static_cast<long>(thread.call->bytes_done);
      done > 0 || thread.call->ends_well_at_signal) {
    Registers registers = thread.load_registers();
    registers.set_result(done);
    thread.store_registers(registers);
    log.note_result(thread, done);
  } else {
    log.note_interruption(thread);
  }
  thread.call.reset();
}

} // namespace

bool on_signal_stop(Guest& guest, Thread& thread, int signal, CallLog& log) {
  siginfo_t details = thread.signal_details();
  if (signal == SIGSEGV && details.si_code == SI_KERNEL && emulate_rdtsc(guest, thread)) {
    return !guest.clock.slice_is_over();
  }
  log.note_signal(thread, signal);
  if (stops_process(thread, signal)) { // The kernel's own stop would need each thread to run.
    guest.threads.stop_or_continue(thread, signal);
    return false;
  }
  if (signal == SIGCHLD && details.si_code > 0) {
    details.si_utime = details.si_stime = 0;
    thread.set_signal_details(details);
  }
  if (thread.call && (thread.mask_in_status("SigCgt") & bit_of_signal(signal)) != 0) {
    end_interrupted_call(guest, thread, log);
  }
  guest.descriptors.forget_all(); // The signal may end the process.
  thread.signal_to_deliver = signal;
  // The handler may leave another signal blocked, which a wait with its own mask then takes.
  thread.may_have_signal = true;
  return true;
}

bool is_kill(long number) {
  return number == SYS_kill || number == SYS_tkill || number == SYS_tgkill ||
         number == SYS_rt_sigqueueinfo || number == SYS_rt_tgsigqueueinfo ||
         number == SYS_pidfd_send_signal;
}

} // namespace covey
