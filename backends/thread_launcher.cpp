#include "actors/worker_actor.hpp"
#include "backends/launchers.hpp"

#include <atomic>
#include <future>
#include <map>
#include <thread>

namespace covey {
namespace {

using namespace std::chrono_literals;

std::atomic<bool> abandoned;

class ThreadLauncher final : public Launcher {
public:
  explicit ThreadLauncher(WorkerOptions shared) : shared_(std::move(shared)) {
    shared_.cancel = cancel_.get_token();
  }

  ThreadLauncher(const ThreadLauncher&) = delete;
  ThreadLauncher& operator=(const ThreadLauncher&) = delete;

  ~ThreadLauncher() override {
    cancel_.request_stop();
    const auto deadline = std::chrono::steady_clock::now() + worker_exit_grace(shared_);
    for (auto& [first, worker] : workers_) {
      if (!worker.end.valid() || worker.end.wait_until(deadline) == std::future_status::ready) {
        worker.thread.join();
      } else {
        abandoned = true;
        worker.thread.detach();
      }
    }
  }

  void start(AgentId first, std::uint32_t count) override {
    WorkerOptions options = shared_;
    options.first = first;
    options.count = count;
    std::packaged_task<WorkerExit()> task{[options] { return run_worker(options); }};
    std::future<WorkerExit> end = task.get_future();
    workers_.emplace(first, Worker{std::thread{std::move(task)}, std::move(end)});
  }

  bool kill(AgentId /*first*/) override { return false; }

  std::optional<Death> find_dead() override {
    for (auto& [first, worker] : workers_) {
      if (worker.end.valid() && worker.end.wait_for(0s) == std::future_status::ready) {
        try {
          return Death{first, "failed: " + worker.end.get().reason};
        } catch (const std::exception& error) {
          return Death{first, std::string{"failed: "} + error.what()};
        }
      }
    }
    return std::nullopt;
  }

  std::string place_of(AgentId /*first*/) const override { return "in the world's process"; }

private:
  struct Worker {
    std::thread thread;
    std::future<WorkerExit> end;
  };

  WorkerOptions shared_;
  std::stop_source cancel_;
  std::map<AgentId, Worker> workers_;
};

} // namespace

std::unique_ptr<Launcher> make_thread_launcher(const WorkerOptions& shared) {
  return std::make_unique<ThreadLauncher>(shared);
}

bool worker_thread_abandoned() { return abandoned; }

} // namespace covey
