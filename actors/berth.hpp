#pragma once

#include <functional>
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
  explicit Berth(const WorkerOptions& options);

  /// Asks to join, and runs `work`. Once the worker has joined, what that throws goes to the world.
  Farewell serve(const std::function<void()>& work);

  void settle_in(const pb::Welcome& welcome);

  /// Brings the rules up to a turn.
  void begin_step(const pb::Turn& turn);

  /// Takes a stop, and throws `InputError` for a refusal. False for any other frame.
  bool heed_dismissal(const pb::ToWorker& frame);

  /// Throws if the world is gone, or the worker has been cancelled.
  void check_world();

  const WorkerOptions& options;
  Context context;
  PeerPort port;
  WorldLink link;
  LinkRules rules;
  Programs programs;
  std::optional<Farewell> farewell;

private:
  void ask_to_join();

  /// Stands in for the event loop while a program keeps the thread.
  void pulse();

  bool joined_ = false;
};

} // namespace covey
