#pragma once

#include <functional>
#include <map>

#include "robot/tracer/thread_table.hpp"

namespace covey {

/// Where a file was last found.
struct DescriptorHint {
  pid_t thread = 0;
  int number = -1;
};

/// What the programs' descriptors stand for, so that a call need not ask the kernel anew.
///
/// An entry keeps its file open. So it must be forgotten before the program's descriptor can close,
/// or a peer would never see the end of a stream. Forgetting more than that does no harm: this is
/// only a cache.
class DescriptorTable {
public:
  DescriptorTable();

  SharedFile find(const Thread& thread, int number);

  /// The first of any process's descriptors that is wanted. It looks where `hint` says first, and
  /// sets that.
  SharedFile search(const ThreadTable& threads, DescriptorHint& hint,
                    const std::function<bool(const OpenFile&)>& wanted);

  /// Forgets those numbers, for every process.
  void forget(unsigned first, unsigned last);
  void forget_all() { entries_.clear(); }

  /// For a thread that has ended, or whose number an `exec` has given to another.
  void forget_thread(pid_t thread);

  /// A new value for `Thread::descriptor_set`.
  std::uint64_t new_set() { return ++sets_; }

private:
  Descriptor copy_from_kernel(const Thread& thread, int number);

  std::map<std::pair<unsigned, std::uint64_t>, SharedFile> entries_; ///< By number and set.
  std::map<pid_t, Descriptor> pidfds_;                               ///< By thread.
  std::size_t most_entries_;
  std::uint64_t sets_ = 0;
};

} // namespace covey
