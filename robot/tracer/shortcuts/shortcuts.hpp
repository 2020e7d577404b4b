#pragma once

#include <map>

#include "robot/tracer/shortcuts/shortcut_terms.hpp"
#include "robot/tracer/thread_scheduler.hpp"

namespace covey {

/// Lets a thread make the commonest calls without a stop: polls that need not wait, and transfers
/// on sockets that do not block. Each costs the same tick and the same draw as with a stop, so a
/// run is the same with and without. injected/shortcut.cpp is the process's side.
class Shortcuts {
public:
  /// `page` must outlive this.
  explicit Shortcuts(ClockPage& page)
      : terms_(*reinterpret_cast<ShortcutTerms*>(reinterpret_cast<char*>(&page) +
                                                 ShortcutTerms::offset)) {}

  /// For a thread that has stopped for a call which it could have made itself. The place of that
  /// call is patched once this has happened often.
  void note_needless_stop(const Thread& thread);

  /// The thread's call is such a transfer, on a socket with those bits of `ShortcutTerms`.
  void note_plain_socket(const Thread& thread, std::uint8_t bits);

  /// Before each look at a call.
  void note_call(long number);

  /// Whether any place has been patched.
  bool are_in_use() const { return are_in_use_; }

  /// Holds until `take_calls`, which gives the number of calls that have been made.
  void allow(const Thread& thread, ThreadScheduler::Allowance allowance);
  std::uint32_t take_calls();

  /// Whether an interrupt has caught the thread halfway through one. It must then go on.
  bool is_under_way(const Thread& thread) const {
    return are_in_use_ && thread.load_registers().stack() - ClockPage::address <= ClockPage::size;
  }

  /// False while something must see each call, or the tape is on.
  bool may_patch = false;

private:
  void use_sockets_of(const Thread& thread);

  ShortcutTerms& terms_;
  std::map<std::pair<std::uint64_t, Address>, unsigned> stops_; ///< By descriptor set and place.
  std::uint64_t descriptor_set_ = 0;                            ///< Of the terms' sockets.
  std::uint32_t calls_allowed_ = 0;
  bool are_in_use_ = false;
};

} // namespace covey
