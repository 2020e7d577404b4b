#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "network/world/launcher.hpp"

namespace covey {

/// Does slow work for workers, a few pieces at a time and off the world's thread. The pieces for
/// one worker keep their order.
class TaskQueue {
public:
  TaskQueue();

  /// Drops what has not begun, and waits for the rest: a container that is half made could
  /// otherwise appear after the clean-up.
  ~TaskQueue();
  TaskQueue(const TaskQueue&) = delete;
  TaskQueue& operator=(const TaskQueue&) = delete;

  void add(AgentId worker, std::function<void()> work);
  bool idle() const { return unfinished_ == 0; }

  /// A worker for which some work threw.
  std::optional<Launcher::Death> take_failure();

private:
  struct Lane {
    std::deque<std::pair<AgentId, std::function<void()>>> waiting;
    std::thread thread;
  };

  void serve(Lane& lane);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::array<Lane, 4> lanes_;
  std::deque<Launcher::Death> failures_;
  std::atomic<std::size_t> unfinished_ = 0;
  bool closing_ = false;
};

} // namespace covey
