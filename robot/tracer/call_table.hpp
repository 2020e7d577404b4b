#pragma once

#include <bitset>
#include <initializer_list>

#include <sys/syscall.h>

#include "robot/tracer/decision.hpp"
#include "robot/tracer/guest.hpp"

namespace covey {

/// Looks at a thread's call, when that is entered and after each wait.
using Handler = Decision (*)(Guest& guest, Thread& thread, Call& call);

/// What becomes of each system call. One that no family names runs, and marks the run as not
/// reproducible.
class CallTable {
public:
  CallTable(bool has_images, bool follows_disk);

  void handle(std::initializer_list<long> numbers, Handler handler);

  /// For calls that never wait: their handlers only answer, or run them as they are. These cost no
  /// time and end no slice, so that to a run they are the same as those that pass.
  void handle_quietly(std::initializer_list<long> numbers, Handler handler);

  /// The same in a robot from images. In any other they pass.
  void handle_for_images(std::initializer_list<long> numbers, Handler handler) {
    has_images_ ? handle_quietly(numbers, handler) : pass(numbers);
  }

  /// These pass, but stop the thread where a `DiskJournal` must see them.
  void pass_by_journal(std::initializer_list<long> numbers);
  /// These neither block nor tell the time or chance, so they do not even stop the thread.
  void pass(std::initializer_list<long> numbers);

  /// Null unless that call is handled quietly.
  Handler quiet_handler_of(long number) const {
    const auto index = static_cast<std::size_t>(number);
    return index < size ? quiet_handlers_[index] : nullptr;
  }

  Decision decide(Guest& guest, Thread& thread) const;

  /// What snapshots need of the filter.
  struct FilterExtras {
    bool stops_changes = false; ///< Even in calls that pass, for the `Recorder`.
    bool has_puppets = false;
  };

  bool passes(long number) const {
    return static_cast<std::size_t>(number) < size && passed_[static_cast<std::size_t>(number)];
  }
  /// Makes every other call of this process and its children stop for the tracer.
  void install_filter(FilterExtras extras) const;

private:
  static constexpr std::size_t size = 512;

  /// The place of a call that no family has named yet.
  std::size_t claim(long number) const;

  bool has_images_;
  bool follows_disk_;
  std::array<Handler, size> handlers_{};
  std::array<Handler, size> quiet_handlers_{};
  std::bitset<size> passed_;
};

/// Each is a file in calls/.
void add_clock_calls(CallTable& table);
void add_clock_setting_calls(CallTable& table);
void add_descriptor_calls(CallTable& table);
void add_file_calls(CallTable& table);
void add_folder_calls(CallTable& table);
void add_futex_calls(CallTable& table);
void add_harmless_calls(CallTable& table);
void add_io_calls(CallTable& table);
void add_ipc_calls(CallTable& table);
void add_listing_calls(CallTable& table);
void add_lock_calls(CallTable& table);
void add_poll_calls(CallTable& table);
void add_priority_calls(CallTable& table);
void add_process_calls(CallTable& table);
void add_signal_calls(CallTable& table);
void add_sleep_calls(CallTable& table);
void add_socket_calls(CallTable& table);
void add_stat_calls(CallTable& table);
void add_system_calls(CallTable& table);
void add_timer_calls(CallTable& table);
void add_user_calls(CallTable& table);

/// Signals, or makes readable, the timers that are due.
void fire_timers(Guest& guest);

/// The date has jumped, which some timers are to tell.
void note_step_of_date(Guest& guest);

std::string name_of_call(long number);

/// Lets a call run, and marks the run as not reproducible. `detail` follows the call's name.
Decision run_unrepeatable(Guest& guest, const Call& call, std::string_view detail = {});

/// Attempts a call. If it would block, it waits for `wait` and tries again, or gives
/// `timeout_result` once its deadline has passed.
Decision attempt_or_wait(Guest& guest, Call& call, Decision attempt, Wait wait,
                         long timeout_result = -EAGAIN);

} // namespace covey
