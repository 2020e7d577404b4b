#pragma once

#include <vector>

#include "robot/tracer/open_file.hpp"
#include "robot/tracer/registers.hpp"
#include "robot/tracer/virtual_clock.hpp"

namespace covey {

/// A system call that a thread has entered. It lasts over waits and restarts, until it returns.
struct Call {
  /// Where a call writes how much of its timeout is left.
  struct TimeLeft {
    Address address = 0;
    bool is_timeval = false;
  };

  long number = 0;
  Arguments arguments{};

  /// What its handler keeps from one look at it to the next.
  std::optional<Deadline> deadline{};
  std::optional<TimeLeft> time_left{};
  bool has_waited = false;
  bool would_block = false;         ///< An attempt has just shown so.
  bool was_tried = false;           ///< The kernel has found no fault with its arguments.
  bool ends_well_at_signal = false; ///< Even if no byte is done.
  bool was_woken = false;           ///< By a futex.
  std::uint64_t bytes_done = 0;     ///< By earlier parts of a long read or write.
  std::uint64_t bytes_seen = 0;     ///< That a terminal had at the last look.
  SharedFile held{};

  std::uint64_t operator[](std::size_t index) const { return arguments.at(index); }
  int integer(std::size_t index) const { return static_cast<int>(arguments.at(index)); }
};

/// What a thread waits for before its call is looked at again. A signal that it does not block ends
/// any wait.
struct Wait {
  struct Futex {
    Address address = 0;
    std::uint32_t value = 0;
    std::uint32_t bits = 0;
    bool is_shared = false;
    std::uint64_t turn = 0; ///< Lower for those that have waited longer.
  };

  /// As on Linux, the file stays open for as long as the wait, even if its descriptor is closed.
  struct Watch {
    SharedFile file;
    short events = 0;
  };

  /// A loop on memory: its instructions, and a hash of the registers after each.
  struct Spin {
    std::uint32_t length = 0;
    std::uint64_t hash = 0;
  };

  std::optional<Deadline> until;
  std::optional<Futex> futex;
  bool for_any_signal = false; ///< Also a blocked one, or a child's end.
  bool for_activity = false;   ///< Whenever another thread has run.
  bool restarts = false;       ///< After a handler with SA_RESTART.
  Address signal_mask = 0;     ///< In place of the thread's own.
  std::vector<Watch> watched;
};

} // namespace covey
