#pragma once

#include "robot/tracer/stops.hpp"

namespace covey {

/// Finds out, by single steps, whether a thread spins: whether it goes round a loop after which its
/// registers and its memory are as before. Such a thread can only be freed by another, so it may be
/// parked. It is left at the loop's lowest address, so when the tracer noticed makes no difference.
class SpinFinder {
public:
  /// Both must outlive this. The thread is stopped in its own code.
  SpinFinder(Stops& stops, Thread& thread);
  ~SpinFinder();
  SpinFinder(const SpinFinder&) = delete;
  SpinFinder& operator=(const SpinFinder&) = delete;

  /// None if it does not spin, or its loop is too long to tell.
  std::optional<Wait::Spin> find();

  /// For a thread that was parked: whether its next round is the same as the last.
  bool goes_on(const Wait::Spin& spin);

  /// A stop for another reason that has ended the steps, which the caller must take.
  std::optional<int> other_stop() const { return other_stop_; }

private:
  /// False if the thread has done something else than a plain instruction, or is about to.
  bool step();
  std::optional<std::uint64_t> hash_of_state() const;

  Stops& stops_;
  Thread& thread_;
  std::uint64_t blocked_;
  Registers registers_;
  std::optional<int> other_stop_;
};

} // namespace covey
