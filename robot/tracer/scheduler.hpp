#pragma once

#include "robot/tracer/machine.hpp"

namespace covey {

/// Chooses which of a robot's threads runs next.
class Scheduler {
public:
  /// `machine` must outlive this.
  explicit Scheduler(Machine& machine) : machine_(machine) {}

  /// One of those that can go on, drawn from the seed. Null if all wait.
  Thread* choose();

  /// When the first wait runs out.
  Time next_deadline() const;

  /// A thread has done something that another may wait for.
  void note_activity() { ++activity_; }

private:
  Thread* find_signalled();

  Machine& machine_;
  std::uint64_t activity_ = 0;
  std::vector<pollfd> watched_;
  std::vector<Thread*> watchers_; ///< For each of those.
  std::vector<Thread*> ready_;
};

} // namespace covey
