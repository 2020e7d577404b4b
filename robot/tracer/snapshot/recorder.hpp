#pragma once

#include <set>

#include "robot/tracer/guest.hpp"
#include "robot/tracer/snapshot/families.hpp"
#include "robot/tracer/snapshot/shared_files.hpp"

namespace covey {

/// What the tape holds of the time for which a thread runs: some of the first two, and then a stop.
enum class TapeEntry : std::uint8_t { redo, end, stop };

/// Puts on the tape what threads do to the kernel's objects. At the first thing that could not be
/// done again, it stops the tape.
class Recorder {
public:
  /// Both must outlive this.
  Recorder(Guest& guest, SharedFiles& shared_files) : guest_(guest), shared_files_(shared_files) {}

  /// For a thread that is about to make the call at which it stands. If this is true, call `finish`
  /// at its next stop, unless it ends before.
  bool begin(const Thread& thread);
  void finish(const Thread& thread, int stop);

  /// For a thread that is stopped at that event of ptrace's.
  void note_birth(const Thread& parent, int event);
  void note_end(pid_t id, int status);
  void note_stop(std::optional<int> stop);

  void give_up(const std::string& obstacle);
  /// Empty while there is none.
  const std::string& obstacle() const { return obstacle_; }
  /// Whether a process that a signal has ended waits for its parent. It would come back as killed.
  bool has_signalled_zombie();

private:
  template <class Work>
  void or_give_up(Work work);
  void take_arguments(const Thread& thread, std::string_view letters);
  void take_special(const Thread& thread);
  std::uint64_t take_words(const Thread& thread, Address list);
  void finish_transfer(const Thread& thread, long result);
  void finish_plain(const Thread& thread, long result);
  void add(const Redo& redo) const;

  Guest& guest_;
  SharedFiles& shared_files_;
  Call call_; ///< These four are of the call that has begun.
  CallFamily family_;
  Redo redo_;
  std::uint64_t control_bytes_ = 0;
  std::set<pid_t> signalled_;
  std::string obstacle_;
};

} // namespace covey
