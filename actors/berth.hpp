#pragma once

#include <optional>

#include "actors/worker.hpp"
#include "model/link_rules.hpp"
#include "network/peer_port.hpp"
#include "network/world_link.hpp"

namespace covey {

/// What a worker has outside its actors, and keeps after they have ended: its sockets, its programs
/// and its standing with the world.
struct Berth {
  /// `options` must outlive this.
  Berth(const WorkerOptions& options, const Context& context);

  void ask_to_join();

  /// Throws if the world is gone, or the worker has been cancelled.
  void check_world();

  /// Notes how the world says that the run has ended.
  void take_leave(const pb::Stop& stop) { farewell = {stop.failed(), stop.reason()}; }

  /// Tells the world why this worker cannot go on, unless the run has ended anyway.
  void give_up(const std::exception& error);

  const WorkerOptions& options;
  PeerPort port;
  WorldLink link;
  LinkRules rules;
  Programs programs;
  bool joined = false;
  std::optional<Farewell> farewell;

private:
  /// Stands in for the event loop while a program keeps the thread.
  void pulse();
};

} // namespace covey
