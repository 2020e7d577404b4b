#include "backends/containers/task_queue.hpp"

#include <atomic>
#include <deque>
#include <mutex>

#include <boost/asio/post.hpp>
#include <boost/asio/strand.hpp>
#include <boost/asio/thread_pool.hpp>

namespace covey {

struct TaskQueue::Pool {
  boost::asio::thread_pool threads{4};
  std::map<AgentId, boost::asio::strand<boost::asio::thread_pool::executor_type>> strands;
  std::atomic<std::size_t> unfinished = 0;
  std::atomic<bool> closing = false;
  std::mutex mutex; ///< For `failures`.
  std::deque<Launcher::Death> failures;
};

TaskQueue::TaskQueue() : pool_(std::make_unique<Pool>()) {}

TaskQueue::~TaskQueue() {
  pool_->closing = true;
  pool_->threads.join();
}

void TaskQueue::add(AgentId worker, std::function<void()> task) {
  ++pool_->unfinished;
  const auto& strand =
      pool_->strands.try_emplace(worker, pool_->threads.get_executor()).first->second;
  boost::asio::post(strand, [&pool = *pool_, worker, task = std::move(task)] {
    try {
      if (!pool.closing) {
        task();
      }
    } catch (const std::exception& error) {
      const std::scoped_lock lock{pool.mutex};
      pool.failures.push_back({worker, "could not be started", error.what()});
    }
    --pool.unfinished;
  });
}

bool TaskQueue::idle() const { return pool_->unfinished == 0; }

std::optional<Launcher::Death> TaskQueue::take_failure() {
  const std::scoped_lock lock{pool_->mutex};
  if (pool_->failures.empty()) {
    return std::nullopt;
  }
  Launcher::Death failure = std::move(pool_->failures.front());
  pool_->failures.pop_front();
  return failure;
}

} // namespace covey
