#include "backends/containers/task_queue.hpp"

namespace covey {

TaskQueue::TaskQueue() {
  for (Lane& lane : lanes_) {
    lane.thread = std::thread{[this, &lane] { serve(lane); }};
  }
}

TaskQueue::~TaskQueue() {
  {
    const std::lock_guard lock{mutex_};
    closing_ = true;
  }
  changed_.notify_all();
  for (Lane& lane : lanes_) {
    lane.thread.join();
  }
}

void TaskQueue::add(AgentId worker, std::function<void()> work) {
  const std::lock_guard lock{mutex_};
  ++unfinished_;
  lanes_.at(worker % lanes_.size()).waiting.emplace_back(worker, std::move(work));
  changed_.notify_all();
}

std::optional<Launcher::Death> TaskQueue::take_failure() {
  const std::lock_guard lock{mutex_};
  if (failures_.empty()) {
    return std::nullopt;
  }
  Launcher::Death failure = std::move(failures_.front());
  failures_.pop_front();
  return failure;
}

void TaskQueue::serve(Lane& lane) {
  std::unique_lock lock{mutex_};
  while (changed_.wait(lock, [&] { return closing_ || !lane.waiting.empty(); }), !closing_) {
    const auto [worker, work] = std::move(lane.waiting.front());
    lane.waiting.pop_front();
    lock.unlock();
    try {
      work();
      lock.lock();
    } catch (const std::exception& error) {
      lock.lock();
      failures_.push_back({worker, "could not be started", error.what()});
    }
    --unfinished_;
  }
}

} // namespace covey
