#include "actors/event_loop.hpp"

#include <caf/send.hpp>

#include "actors/actor_scheduler.hpp"
#include "network/deadlines.hpp"

namespace covey {

EventLoop::EventLoop() {
  config_.set("logger.verbosity", caf::atom("quiet"));
  config_.module_factories.emplace_back([this](caf::actor_system& system) {
    scheduler_ = new ActorScheduler{system}; // The system takes ownership.
    return scheduler_;
  });
  system_ = std::make_unique<caf::actor_system>(config_);
  system_->await_actors_before_shutdown(false);
}

EventLoop::~EventLoop() = default;

void EventLoop::adopt(caf::scheduled_actor& owner) {
  owner.set_exception_handler(
      [this](caf::scheduled_actor*, std::exception_ptr& error) -> caf::error {
        error_ = error;
        return caf::sec::runtime_error;
      });
}

void EventLoop::serve(const LoopOwner& owner) {
  using Clock = std::chrono::steady_clock;
  auto next_tick = Clock::now() + tick_period;
  std::vector<Socket*> ready;
  while (run_until_idle(owner)) {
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
    if (keep_readable(ready, std::chrono::ceil<std::chrono::milliseconds>(wake - Clock::now()),
                      descriptor_)) {
      ready.push_back(nullptr);
    }
    for (Socket* socket : ready) {
      if (run_until_idle(owner)) {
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

bool EventLoop::run_until_idle(const LoopOwner& owner) {
  while (!stopped_ && !error_ &&
         scheduler_->run_one(caf::actor_cast<caf::abstract_actor*>(owner))) {
  }
  if (error_) {
    std::rethrow_exception(error_);
  }
  return !stopped_;
}

} // namespace covey
