#pragma once

#include <chrono>
#include <exception>
#include <memory>
#include <optional>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/typed_event_based_actor.hpp>

#include "network/socket.hpp"

namespace covey {

class ActorScheduler;

/// A watched socket has a frame, or the watched descriptor has bytes.
struct Readable {
  Socket* socket = nullptr; ///< Null for the descriptor.
};

/// Comes once every `tick_period`.
struct Tick {};

/// Comes once, at the time that was set.
struct Alarm {};

} // namespace covey

// These never leave their thread, so CAF need not be able to serialise them.
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Readable)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Tick)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Alarm)

namespace covey {

/// The interface of the actor that an event loop serves: the world's, or a worker's.
using LoopOwner =
    caf::typed_actor<caf::reacts_to<Readable>, caf::reacts_to<Tick>, caf::reacts_to<Alarm>>;

/// Runs CAF actors, and waits on their sockets, all on the calling thread, since a ZeroMQ socket
/// belongs to one thread.
class EventLoop {
public:
  EventLoop();
  ~EventLoop();
  EventLoop(const EventLoop&) = delete;
  EventLoop& operator=(const EventLoop&) = delete;

  /// Starts an actor of that class, and serves it until `stop`. Each event is sent only when all
  /// actors are idle. Throws what that actor threw.
  template <class Owner, class... Arguments>
  void run(Arguments... arguments) {
    serve(system_->spawn<Owner>(this, arguments...));
  }

  /// The owner calls this first, so that `run` gets its exceptions.
  void adopt(caf::scheduled_actor& owner);

  void watch(Socket& socket);
  void unwatch(Socket& socket);
  void watch(int descriptor) { descriptor_ = descriptor; }
  void set_alarm(std::optional<std::chrono::steady_clock::time_point> time) { alarm_ = time; }
  void stop() { stopped_ = true; }

private:
  void serve(const LoopOwner& owner);

  /// Runs actors until all are idle. False if the loop should end.
  bool run_until_idle(const LoopOwner& owner);

  caf::actor_system_config config_;
  std::unique_ptr<caf::actor_system> system_;
  ActorScheduler* scheduler_ = nullptr;
  std::vector<Socket*> watched_;
  int descriptor_ = -1;
  std::optional<std::chrono::steady_clock::time_point> alarm_;
  std::exception_ptr error_;
  bool stopped_ = false;
};

} // namespace covey
