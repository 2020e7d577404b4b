#include "actors/world_actor.hpp"

#include "actors/event_loop.hpp"

namespace covey {
namespace {

/// The world as an actor: it alone touches the world's rules and its socket.
class WorldActor final : public Actor {
public:
  WorldActor(caf::actor_config& config, EventLoop& loop, Conductor* conductor)
      : Actor(config, loop), conductor_(*conductor) {}

  caf::behavior make_behavior() override {
    return {
        [this](Readable) { handle(&Conductor::read); },
        [this](Tick) { handle(&Conductor::tick); },
        [this](Alarm) { handle(&Conductor::ring); },
    };
  }

private:
  void handle(void (Conductor::*event)()) {
    (conductor_.*event)();
    loop().set_alarm(conductor_.alarm());
    if (conductor_.done()) {
      loop().stop();
    }
  }

  Conductor& conductor_;
};

} // namespace

void run_world_actor(Conductor& conductor, Socket& socket) {
  EventLoop loop;
  loop.watch(socket);
  loop.run(loop.spawn<WorldActor>(&conductor));
}

} // namespace covey
