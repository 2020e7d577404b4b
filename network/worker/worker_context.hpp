#pragma once

#include <functional>
#include <optional>

#include "model/link/link_rules.hpp"
#include "model/networks/fabric.hpp"
#include "network/worker/peer_port.hpp"
#include "network/worker/worker_options.hpp"
#include "network/worker/world_link.hpp"

namespace covey {

/// What a worker has outside its actors, and keeps after they have ended: its sockets, its programs
/// and whether it has joined.
struct WorkerContext {
  /// `options` must outlive this.
  explicit WorkerContext(const WorkerOptions& options);

  /// Asks to join, and runs `work`. Once the worker has joined, what that throws goes to the world.
  WorkerExit serve(const std::function<void()>& work);

  void accept_welcome(const pb::Welcome& welcome);

  /// Brings the rules up to a turn.
  void begin_step(const pb::Turn& turn);

  /// Takes a stop, and throws `InputError` for a refusal. False for any other frame.
  bool handle_stop(const pb::ToWorker& frame);

  /// Throws if the world is gone, or the worker has been cancelled.
  void check_world();

  /// Stands in for the event loop while a program keeps the thread.
  void on_wait();

  const WorkerOptions& options;
  Context context;
  PeerPort port;
  WorldLink link;
  LinkRules rules;
  std::unique_ptr<Fabric> fabric; ///< The controllers'. These two are null without `networks`.
  std::shared_ptr<const Topology> topology;
  ExecControllers programs;
  std::optional<WorkerExit> exit_status;

private:
  void ask_to_join();

  bool joined_ = false;
  std::uint32_t agents_ = 0;
};

} // namespace covey
