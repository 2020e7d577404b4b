#include "robot/tracer/descriptor_table.hpp"

#include <filesystem>
#include <set>

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {

DescriptorTable::DescriptorTable() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  must(setrlimit(RLIMIT_NOFILE, &limit), "raise the limit on descriptors");
  most_entries_ = std::min<std::size_t>(limit.rlim_max / 4, 4096);
}

SharedFile DescriptorTable::find(const Thread& thread, int number) {
  const std::pair key{static_cast<unsigned>(number), thread.descriptor_set};
  if (const auto known = entries_.find(key); known != entries_.end()) {
    return known->second;
  }
  if (entries_.size() >= most_entries_) {
    forget_all();
  }
  Descriptor copy = copy_from_kernel(thread, number);
  return copy.get() < 0 ? nullptr : entries_[key] = std::make_shared<OpenFile>(std::move(copy));
}

Descriptor DescriptorTable::copy_from_kernel(const Thread& thread, int number) {
  tape.catch_up();
  Descriptor& pidfd = pidfds_[thread.id];
  if (pidfd.get() < 0) {
    // PIDFD_THREAD, from Linux 6.9. Unlike the process's, it works after the leader's exit.
    constexpr int of_thread = O_EXCL;
    const long own = syscall(SYS_pidfd_open, thread.id, of_thread);
    pidfd.reset(static_cast<int>(own >= 0 ? own : syscall(SYS_pidfd_open, thread.process, 0)));
  }
  const long copy = syscall(SYS_pidfd_getfd, pidfd.get(), number, 0);
  if (copy < 0 && (errno != EBADF || pidfd.get() < 0)) {
    must(-1, fmt::format("look at a descriptor of thread {}", thread.id));
  }
  return Descriptor{static_cast<int>(copy)};
}

SharedFile DescriptorTable::search(const ThreadTable& threads, DescriptorHint& hint,
                                   const std::function<bool(const OpenFile&)>& wanted) {
  const Thread* holder = threads.find(hint.thread);
  if (SharedFile file =
          holder != nullptr && !holder->has_ended() ? find(*holder, hint.number) : nullptr;
      file && wanted(*file)) {
    return file;
  }
  tape.catch_up();
  std::set<pid_t> seen;
  for (const Thread& thread : threads.all()) {
    if (thread.has_ended() || seen.contains(thread.process)) {
      continue;
    }
    seen.insert(thread.process);
    std::error_code unreadable;
    for (const auto& entry :
         std::filesystem::directory_iterator{fmt::format("/proc/{}/fd", thread.id), unreadable}) {
      const int number = std::atoi(entry.path().filename().c_str());
      if (SharedFile file = find(thread, number); file && wanted(*file)) {
        hint = {thread.id, number};
        return file;
      }
    }
  }
  return nullptr;
}

void DescriptorTable::forget(unsigned first, unsigned last) {
  if (first <= last) {
    entries_.erase(entries_.lower_bound({first, 0}), entries_.upper_bound({last, sets_}));
  }
}

void DescriptorTable::forget_thread(pid_t thread) {
  pidfds_.erase(thread);
  forget_all();
}

} // namespace covey
