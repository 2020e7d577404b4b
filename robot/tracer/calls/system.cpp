// Chance, and what a program may ask about its computer. A robot has one core.

#include <sys/ioctl.h>
#include <sys/random.h>
#include <sys/sysinfo.h>

#include <linux/sockios.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/sockets.hpp"
#include "robot/tracer/kernel_files.hpp"
#include "robot/tracer/network/interfaces.hpp"

namespace covey {
namespace {

Decision on_getrandom(Guest& guest, Thread& thread, Call& call) {
  constexpr std::uint64_t most_bytes = 32 << 20;
  const std::string bytes = guest.chance.bytes(std::min(call[1], most_bytes));
  return Decision::answer(
      thread.write_bytes(call[0], bytes.data(), bytes.size()) ? std::ssize(bytes) : -EFAULT);
}

Decision on_sysinfo(Guest& guest, Thread& thread, Call& call) {
  struct sysinfo figures {};
  figures.uptime = timespec_of(guest.clock.uptime()).tv_sec;
  figures.totalram = guest_memory_bytes;
  figures.freeram = guest_memory_bytes / 2;
  figures.procs = static_cast<unsigned short>(guest.threads.size());
  figures.mem_unit = 1;
  return Decision::answer(thread.write(call[0], figures)).for_free();
}

Decision on_sched_getaffinity(Guest& /*guest*/, Thread& thread, Call& call) {
  const std::uint64_t first_core = 1;
  const long failed = call.integer(1) < 8 ? -EINVAL : thread.write(call[2], first_core);
  return Decision::answer(failed != 0 ? failed : 8).for_free();
}

Decision on_getcpu(Guest& /*guest*/, Thread& thread, Call& call) {
  return Decision::answer(thread.write_if_asked(call[0], 0) | thread.write_if_asked(call[1], 0));
}

Decision on_ioctl(Guest& guest, Thread& thread, Call& call) {
  const auto request = static_cast<unsigned>(call[1]);
  if (constexpr unsigned of_sockets = 0x89;
      _IOC_TYPE(request) == of_sockets || Tunnel::takes(request)) {
    guest.interfaces->expect_change();
    const SharedFile file = guest.file_at(thread, 0);
    if (Tunnel* tunnel =
            file && Tunnel::takes(request) ? guest.interfaces->tunnel_of(*file) : nullptr) {
      return Decision::answer(tunnel->control(thread, request, call[2])).for_free();
    }
  }
  switch (request) {
  case SIOCGSTAMP_OLD:
  case SIOCGSTAMP_NEW:
  case SIOCGSTAMPNS_OLD:
  case SIOCGSTAMPNS_NEW:
    guest.interfaces->arrival_times().start(guest.clock.date());
    return Decision::run(on_success([&, request](long) {
      correct_stamp(guest, thread, call[2], request == SIOCGSTAMP_OLD || request == SIOCGSTAMP_NEW);
    }));
  case FIOASYNC:
  case FIOSETOWN:
  case TIOCSCTTY:
  case TIOCSPTLCK:
    guest.threads.kernel_sends_signals = true;
    [[fallthrough]];
  default:
    return Decision::run().for_free();
  }
}

} // namespace

void add_system_calls(CallTable& table) {
  table.handle({SYS_getrandom}, on_getrandom);
  table.handle({SYS_sysinfo}, on_sysinfo);
  table.handle({SYS_sched_getaffinity}, on_sched_getaffinity);
  table.handle({SYS_sched_setaffinity},
               [](Guest&, Thread&, Call&) { return Decision::answer(0).for_free(); });
  table.handle({SYS_getcpu}, on_getcpu);
  table.handle({SYS_ioctl}, on_ioctl);
  // Older kernels lack these, so programs know another way. They would show the real core, or work
  // behind the tracer's back.
  table.handle({SYS_rseq, SYS_io_uring_setup, SYS_io_setup, SYS_futex_waitv, SYS_openat2},
               [](Guest&, Thread&, Call&) { return Decision::answer(-ENOSYS).for_free(); });
}

} // namespace covey
