#pragma once

#include <set>
#include <sys/timex.h>

#include "robot/init/outbox.hpp"
#include "robot/tracer/chance.hpp"
#include "robot/tracer/descriptor_table.hpp"
#include "robot/tracer/disk/device_numbers.hpp"
#include "robot/tracer/disk/file_dates.hpp"
#include "robot/tracer/futexes.hpp"
#include "robot/tracer/image_files.hpp"
#include "robot/tracer/kernel_files.hpp"
#include "robot/tracer/network/settings.hpp"
#include "robot/tracer/network/sockets.hpp"
#include "robot/tracer/shortcuts/shortcuts.hpp"
#include "robot/tracer/terminals.hpp"
#include "robot/tracer/thread_scheduler.hpp"
#include "robot/tracer/timers.hpp"

namespace covey {

class Interfaces;

/// The parts of a guest that are plain data: they hold no closure and point to no other part.
struct GuestState {
  GuestState(std::uint64_t seed, Time real_start)
      : chance(seed), sockets(chance.word()), kernel_files(chance.bytes(16)), scheduler(~seed),
        dates(real_start) {}

  Chance chance;
  Sockets sockets;
  KernelFiles kernel_files;
  ThreadScheduler scheduler;
  FileDates dates;
  DeviceNumbers devices;
  ThreadTable threads;
  Futexes futexes;
  Timers timers;
  Terminals terminals;
  NetworkSettings network_settings;

  /// By service of a robot from images: its program, which it takes for process 1.
  std::map<std::uint32_t, pid_t> first_processes;

  /// The folders that a process is halfway through; see calls/listings.cpp.
  std::map<std::pair<pid_t, FileId>, std::vector<std::string>> listings;

  /// What `adjtimex` tells, as on a Linux whose clock no daemon has touched.
  timex clock_discipline{.maxerror = 16'000'000,
                         .esterror = 16'000'000,
                         .status = STA_UNSYNC,
                         .constant = 2,
                         .precision = 1,
                         .tolerance = 500L << 16U,
                         .tick = 10'000};
};

/// One life of a robot in virtual time, as the handlers of its calls see it.
class Guest : public GuestState {
public:
  /// `page` and `outbox` must outlive this.
  Guest(ClockPage& page, const pb::RobotOrder::PowerOn& robot, Outbox& outbox);

  /// Tells the world, once for each `what`, that the run may not repeat.
  void mark_unrepeatable(const std::string& what);

  /// The same for something that goes otherwise than on Linux, and may make the program fail.
  void mark_unlike_linux(const std::string& what);

  /// The same for something that can only hide a failure.
  void add_caveat(const std::string& what);

  /// A program has put that many bytes into a file.
  void note_write(const OpenFile& file, std::uint64_t bytes);

  /// Whether so much has gone into files in memory since the last call that the robot's limit is
  /// due a look.
  bool take_need_for_memory_check();

  /// What argument `index` of the thread's call stands for.
  SharedFile file_at(const Thread& thread, std::size_t index) {
    return descriptors.find(thread, thread.call->integer(index));
  }

  /// Writes what is left until the deadline of the thread's call, if the call tells that.
  void tell_time_left(const Thread& thread) const;

  VirtualClock clock;
  DescriptorTable descriptors;
  Shortcuts shortcuts{clock.page()};
  std::optional<ImageFiles> images; ///< None for a robot with the host's files.
  Interfaces* interfaces = nullptr; ///< Set before any program starts.

private:
  bool is_news(const std::string& what);

  Outbox& outbox_;
  dev_t memfd_device_;
  std::uint64_t memfd_bytes_ = 0;
  std::set<std::string> marked_;
};

} // namespace covey
