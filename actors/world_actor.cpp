#include "actors/world_actor.hpp"

#include "actors/event_loop.hpp"

namespace covey {

namespace {

/// The world as an actor: it alone touches the world's rules and its socket.
class WorldActor final : public LoopOwner::base {
public:
  WorldActor(caf::actor_config& config, EventLoop* loop, Coordinator* coordinator)
      : LoopOwner::base(config), loop_(*loop), coordinator_(*coordinator) {
    loop_.adopt(*this);
  }

  behavior_type make_behavior() override {
    return {
        [this](Readable) { handle(&Coordinator::read); },
        [this](Tick) { handle(&Coordinator::tick); },
        [this](Alarm) { handle(&Coordinator::on_alarm); },
    };
  }

private:
  void handle(void (Coordinator::*event)()) {
    (coordinator_.*event)();
    loop_.set_alarm(coordinator_.alarm());
    if (coordinator_.done()) {
      loop_.stop();
    }
  }

  EventLoop& loop_;
  Coordinator& coordinator_;
};

} // namespace

void run_world_actor(Coordinator& coordinator, Socket& socket) {
  EventLoop loop;
  loop.watch(socket);
  loop.run<WorldActor>(&coordinator);
}

} // namespace covey
