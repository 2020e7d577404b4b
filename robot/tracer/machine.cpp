#include "robot/tracer/machine.hpp"

#include <filesystem>

#include <sys/syscall.h>
#include <unistd.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

// The supervisor sets this, and each life inherits it. Files' dates come from the coarse clock.
const Time supervisor_start = [] {
  timespec date{};
  clock_gettime(CLOCK_REALTIME_COARSE, &date);
  return time_from(date).value_or(Time{});
}();

dev_t device_of(const char* path) {
  struct stat folder {};
  stat(path, &folder);
  return folder.st_dev;
}

} // namespace

Machine::Machine(Time now, std::uint64_t seed, Outbox& outbox)
    : clock(now), scheduling(~seed), real_start(supervisor_start), proc_device(device_of("/proc")),
      sys_device(device_of("/sys")), outbox_(outbox), random_(seed) {
  ports_given = static_cast<std::uint16_t>(random_());
  boot_id = random_bytes(16);
}

void Machine::mark_unrepeatable(const std::string& what) {
  constexpr std::size_t most = 20;
  if (marked_.size() < most && marked_.insert(what).second) {
    outbox_.add().set_unrepeatable(what);
  }
}

std::string Machine::random_bytes(std::size_t count) {
  std::string bytes;
  while (bytes.size() < count) {
    const std::uint64_t word = random_();
    bytes.append(reinterpret_cast<const char*>(&word), std::min(sizeof word, count - bytes.size()));
  }
  return bytes;
}

void Machine::note_signal() {
  for (auto& [id, thread] : threads) {
    thread.may_have_signal = true;
  }
}

// The numbers are those of threads that have not been reaped, so they are no one else's.
void Machine::send_signal(pid_t process, pid_t thread, siginfo_t signal) {
  if (find_thread(thread != 0 ? thread : process) != nullptr) {
    thread != 0 ? syscall(SYS_rt_tgsigqueueinfo, process, thread, signal.si_signo, &signal)
                : syscall(SYS_rt_sigqueueinfo, process, signal.si_signo, &signal);
    note_signal();
  }
}

Thread* Machine::find_thread(pid_t id) {
  const auto found = threads.find(id);
  return found == threads.end() || found->second.is_gone ? nullptr : &found->second;
}

void Machine::find_descriptor(const std::function<bool(Descriptor&)>& visit) {
  std::set<pid_t> seen;
  for (auto& [id, thread] : threads) {
    if (thread.is_gone || thread.has_exited || !seen.insert(thread.process->id).second) {
      continue;
    }
    std::error_code unreadable;
    for (const auto& entry :
         std::filesystem::directory_iterator{fmt::format("/proc/{}/fd", id), unreadable}) {
      if (Descriptor copy = thread.copy_descriptor(std::atoi(entry.path().filename().c_str()));
          visit(copy)) {
        return;
      }
    }
  }
}

} // namespace covey
