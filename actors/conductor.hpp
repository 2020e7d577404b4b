#pragma once

#include <span>
#include <string>
#include <vector>

#include "actors/watchdog.hpp"
#include "model/world.hpp"
#include "network/scratch.hpp"
#include "network/socket.hpp"

namespace covey {

/// The world's side of the wire protocol: admits workers, and takes the world through its steps as
/// their reports come in.
class Conductor {
public:
  /// `socket` is a bound ROUTER. All three must outlive this; `launcher` may be null.
  Conductor(World& world, Socket& socket, Launcher* launcher, Deadlines deadlines);

  /// Handles the frames that have come. Throws `RunError` if a worker failed.
  void read();

  /// Call once every `tick_period`. Throws `RunError` if a worker is dead or overdue.
  void tick();

  /// Tells the workers of a world that has ended.
  void dismiss();

  bool done() const { return world_.ended(); }

private:
  enum class Phase : std::uint8_t { prepare, boot, open, close };

  bool handle(const pb::ToWorld& frame);
  bool admit(const pb::Join& join);
  bool take_report(Member& member, const pb::Report& report);

  /// Goes through the phases until one must wait for workers.
  void advance();
  void prepare_step();
  void send_boots();
  void send_turns();
  void send_turn(Member& member);
  void close_step();

  void send(Member& member, const pb::ToWorker& frame);
  void expect_report(Member& member, const pb::ToWorker& frame);

  World& world_;
  Socket& socket_;
  Launcher* launcher_;
  Roster roster_;
  Watchdog watchdog_;
  std::uint64_t run_;
  Phase next_ = Phase::prepare;
  std::size_t reports_owed_ = 0;
  std::span<const AgentId> starting_;
  std::vector<WorkerId> routes_;
  std::string sender_;
  Scratch<pb::ToWorld> incoming_;
  Scratch<pb::ToWorker> outgoing_;
};

} // namespace covey
