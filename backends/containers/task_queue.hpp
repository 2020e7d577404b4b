#pragma once

#include <functional>
#include <memory>

#include "network/world/launcher.hpp"

namespace covey {

/// Does slow work for workers, a few tasks at a time and off the world's thread. The tasks for one
/// worker keep their order.
class TaskQueue {
public:
  TaskQueue();

  /// Drops what has not begun, and waits for the rest: a container that is half made could
  /// otherwise appear after the clean-up.
  ~TaskQueue();

  TaskQueue(const TaskQueue&) = delete;
  TaskQueue& operator=(const TaskQueue&) = delete;

  void add(AgentId worker, std::function<void()> task);
  bool idle() const;

  /// A worker for which a task threw.
  std::optional<Launcher::Death> take_failure();

private:
  struct Pool;
  std::unique_ptr<Pool> pool_;
};

} // namespace covey
