#pragma once

#include <set>

#include "robot/init/outbox.hpp"
#include "robot/tracer/chance.hpp"
#include "robot/tracer/descriptor_table.hpp"
#include "robot/tracer/disk.hpp"
#include "robot/tracer/futexes.hpp"
#include "robot/tracer/kernel_files.hpp"
#include "robot/tracer/network/sockets.hpp"
#include "robot/tracer/thread_scheduler.hpp"
#include "robot/tracer/timers.hpp"

namespace covey {

/// The parts of a guest that are plain data: they hold no closure and point to no other part, so a
/// copy is a snapshot of them. The clock's is its `ClockPage`.
struct GuestState {
  GuestState(std::uint64_t seed, Time real_start)
      : chance(seed), sockets(chance.word()), kernel_files(chance.bytes(16)), scheduler(~seed),
        disk(real_start) {}

  Chance chance;
  Sockets sockets;
  KernelFiles kernel_files;
  ThreadScheduler scheduler;
  Disk disk;
  ThreadTable threads;
  Futexes futexes;
  Timers timers;
};

/// One life of a robot in virtual time, as the handlers of its calls see it.
class Guest : public GuestState {
public:
  /// `page` and `outbox` must outlive this.
  Guest(ClockPage& page, Time now, std::uint64_t seed, Outbox& outbox);

  /// Tells the world, once for each `what`, that the run may not repeat.
  void mark_unrepeatable(const std::string& what);

  /// What argument `index` of the thread's call stands for.
  SharedFile file_at(const Thread& thread, std::size_t index) {
    return descriptors.find(thread, thread.call->integer(index));
  }

  /// Writes what is left until the deadline of the thread's call, if the call tells that.
  void tell_time_left(const Thread& thread) const;

  VirtualClock clock;
  DescriptorTable descriptors;

private:
  Outbox& outbox_;
  std::set<std::string> marked_;
};

} // namespace covey
