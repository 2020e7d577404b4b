#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/world/world.hpp"
#include "network/message_arena.hpp"
#include "network/socket.hpp"
#include "network/world/admission.hpp"
#include "network/world/time_keeper.hpp"
#include "network/world/turn_writer.hpp"

namespace covey {

/// The world's side of the wire protocol: sends workers their orders and takes their reports.
/// When a step begins and ends is up to the clock's subclass.
class Coordinator {
public:
  using Instant = std::chrono::steady_clock::time_point;
  using OnNote = Admission::OnNote;

  /// `socket` is a bound ROUTER. All three must outlive this; `launcher` may be null.
  Coordinator(World& world, Socket& socket, Launcher* launcher, Deadlines deadlines,
              OnNote on_note);
  virtual ~Coordinator() = default;

  /// Handles the frames that have come. Throws `RunError` if a worker failed.
  void read();

  /// Call once every `tick_period`. Throws `RunError` if the run cannot go on.
  void tick();

  /// When `on_alarm` is to be called, if at all.
  virtual std::optional<Instant> alarm() const { return std::nullopt; }
  virtual void on_alarm() {}

  /// Tells the workers of a world that has ended.
  void stop();

  bool done() const { return world_.ended(); }

protected:
  /// Called whenever no agent waits for a worker and no report is owed.
  virtual void on_all_answered() = 0;

  /// Called after a worker has joined, or has answered a boot.
  virtual void on_ready(WorkerRecord& /*member*/) {}

  /// In real time, when the run began.
  virtual std::optional<Instant> start() const { return std::nullopt; }

  /// Looks for dead and overdue workers. By default any is an error.
  virtual void check_workers();

  /// Lets the world prepare a step, starts the workers that it needs again, and returns the agents
  /// to be booted.
  std::span<const AgentId> prepare_step();

  /// Boots agents whose workers are all there and owe nothing.
  void send_boots(std::span<const AgentId> ids);
  void send_turn(WorkerRecord& member);

  /// Kills each process whose only agent is down. A robot's stays, and keeps its disk.
  void kill_crashed_workers();

  bool all_answered() const { return registry_.all_answered(); }

  Socket& socket() { return socket_; }
  World& world() { return world_; }
  WorkerRegistry& registry() { return registry_; }
  Watchdog& watchdog() { return watchdog_; }
  Launcher* launcher() { return launcher_; }

private:
  bool handle(const pb::ToWorld& frame);
  bool admit(const pb::Join& join);
  bool take_report(WorkerRecord& member, const pb::Report& report);
  void take_events(const WorkerRecord& member, const pb::ProgramEvents& events);
  void expect_report(WorkerRecord& member, const pb::ToWorker& frame,
                     std::string_view first_parts = {});

  World& world_;
  Socket& socket_;
  Launcher* launcher_;
  WorkerRegistry registry_;
  Watchdog watchdog_;
  Admission admission_;
  TimeKeeper time_keeper_;
  TurnWriter turn_writer_;
  std::uint32_t robots_;
  bool has_booted_ = false; ///< The first boots have gone out.
  std::string sender_;
  MessageArena<pb::ToWorld> incoming_;
  MessageArena<pb::ToWorker> boot_;
};

} // namespace covey
