#pragma once

#include <exception>
#include <memory>
#include <optional>
#include <vector>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/event_based_actor.hpp>

#include "network/socket.hpp"

namespace covey {

/// A watched socket has a frame.
struct Readable {
  Socket* socket = nullptr;
};

/// Comes once every `tick_period`.
struct Tick {};

/// Comes once, at the time that was set.
struct Alarm {};

/// Runs CAF actors, and waits on their sockets, all on the calling thread. ZeroMQ sockets belong to
/// one thread, and CAF's own schedulers would add a thread switch to every frame.
class EventLoop {
public:
  EventLoop();
  ~EventLoop();
  EventLoop(const EventLoop&) = delete;
  EventLoop& operator=(const EventLoop&) = delete;

  template <class Class, class... Arguments>
  caf::actor spawn(Arguments&&... arguments) {
    return system_->spawn<Class>(*this, std::forward<Arguments>(arguments)...);
  }

  /// Sends `owner` a `Readable` while a watched socket has frames, and `Tick`s, until `stop`. Each
  /// is sent only when all actors are idle. Throws what an actor threw.
  void run(const caf::actor& owner);

  void watch(Socket& socket);
  void unwatch(Socket& socket);
  void set_alarm(std::optional<std::chrono::steady_clock::time_point> time) { alarm_ = time; }
  void stop() { stopped_ = true; }

  /// Whether `run` is about to end. Actors then start no more work.
  bool ending() const { return stopped_ || error_; }

  /// Makes `run` throw. The first error counts.
  void fail(const std::exception_ptr& error);

private:
  class Scheduler;

  /// Runs actors until all are idle. False if the loop should end.
  bool settle();

  caf::actor_system_config config_;
  std::unique_ptr<caf::actor_system> system_;
  Scheduler* scheduler_ = nullptr;
  std::vector<Socket*> watched_;
  std::optional<std::chrono::steady_clock::time_point> alarm_;
  std::exception_ptr error_;
  bool stopped_ = false;
};

/// An actor on an event loop. What it throws ends the loop.
class Actor : public caf::event_based_actor {
public:
  Actor(caf::actor_config& config, EventLoop& loop);

protected:
  /// The one place where actors send.
  template <class Message>
  void tell(const caf::actor& receiver, Message message) {
    send(receiver, std::move(message));
  }

  /// Answers the message that is being handled.
  template <class Message>
  void answer(Message message) {
    tell(caf::actor_cast<caf::actor>(current_sender()), std::move(message));
  }

  EventLoop& loop() const { return loop_; }

private:
  EventLoop& loop_;
};

} // namespace covey

// These never leave their thread, so CAF need not be able to serialise them.
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Readable)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Tick)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Alarm)
