#include "actors/event_loop.hpp"

#include <deque>
#include <limits>

#include <caf/detail/test_actor_clock.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>
#include <caf/send.hpp>

#include "network/deadlines.hpp"

namespace covey {

/// A CAF scheduler that is a plain queue.
class EventLoop::Scheduler final : public caf::scheduler::abstract_coordinator {
public:
  explicit Scheduler(caf::actor_system& system) : abstract_coordinator(system), unit_(*this) {}

  void start() override {}
  void stop() override { drain(); }
  void enqueue(caf::resumable* job) override { jobs_.push_back(job); }

  // Time reaches actors as `Tick`s. This clock stands still, and so needs no thread.
  caf::actor_clock& clock() noexcept override { return clock_; }

  void drain() {
    while (!jobs_.empty()) {
      caf::resumable* job = jobs_.front();
      jobs_.pop_front();
      if (job->resume(&unit_, std::numeric_limits<std::size_t>::max()) ==
          caf::resumable::resume_later) {
        jobs_.push_back(job);
      } else {
        caf::intrusive_ptr_release(job);
      }
    }
  }

private:
  class Unit final : public caf::execution_unit {
  public:
    explicit Unit(Scheduler& owner) : execution_unit(&owner.system()), owner_(owner) {}
    void exec_later(caf::resumable* job) override { owner_.enqueue(job); }

  private:
    Scheduler& owner_;
  };

  Unit unit_;
  std::deque<caf::resumable*> jobs_;
  caf::detail::test_actor_clock clock_;
};

EventLoop::EventLoop() {
  config_.set("logger.verbosity", caf::atom("quiet"));
  config_.module_factories.emplace_back([this](caf::actor_system& system) {
    scheduler_ = new Scheduler{system}; // The system takes ownership.
    return scheduler_;
  });
  system_ = std::make_unique<caf::actor_system>(config_);
  system_->await_actors_before_shutdown(false);
}

EventLoop::~EventLoop() = default;

void EventLoop::run(const caf::actor& owner) {
  using Clock = std::chrono::steady_clock;
  auto next_tick = Clock::now() + tick_period;
  std::vector<Socket*> ready;
  while (settle()) {
    if (Clock::now() >= next_tick) {
      next_tick = Clock::now() + tick_period;
      caf::anon_send(owner, Tick{});
      continue;
    }
    if (alarm_ && Clock::now() >= *alarm_) {
      alarm_.reset();
      caf::anon_send(owner, Alarm{});
      continue;
    }
    ready = watched_;
    const auto wake = std::min(next_tick, alarm_.value_or(next_tick));
    keep_readable(ready, std::chrono::ceil<std::chrono::milliseconds>(wake - Clock::now()));
    for (Socket* socket : ready) {
      if (settle()) {
        caf::anon_send(owner, Readable{socket});
      }
    }
  }
}

void EventLoop::watch(Socket& socket) {
  unwatch(socket);
  watched_.push_back(&socket);
}

void EventLoop::unwatch(Socket& socket) { std::erase(watched_, &socket); }

void EventLoop::fail(const std::exception_ptr& error) { error_ = error_ ? error_ : error; }

bool EventLoop::settle() {
  scheduler_->drain();
  if (error_) {
    std::rethrow_exception(error_);
  }
  return !stopped_;
}

Actor::Actor(caf::actor_config& config, EventLoop& loop) : event_based_actor(config), loop_(loop) {
  set_exception_handler([&loop](caf::scheduled_actor*, std::exception_ptr& error) -> caf::error {
    loop.fail(error);
    return caf::sec::runtime_error;
  });
}

} // namespace covey
