#pragma once

#include <chrono>

#include "model/world/world.hpp"
#include "network/key_refusals.hpp"
#include "proto/control.pb.h"

namespace covey {

/// Carries out a request to add, heal or list faults. A bad one changes nothing.
pb::ControlReply answer(const pb::ControlRequest& request, World& world);

/// Serves such requests on a socket while a world runs.
class ControlServer final : public RunObserver {
public:
  /// Throws `InputError` if it cannot listen there.
  ControlServer(const Endpoint& endpoint, const std::optional<CurveKey>& key,
                std::function<void(const std::string&)> on_note);

  /// With its port filled in.
  const Endpoint& endpoint() const { return endpoint_; }

  void between_steps(World& world) override { serve(world, {}); }
  bool may_change_faults() const override { return true; }
  void while_waiting(World& world) override { serve(world, {}); }

  /// Answers the requests that have come, waiting up to `timeout` for one.
  void serve(World& world, std::chrono::milliseconds timeout);

private:
  Socket socket_;
  KeyRefusals refusals_;
  Endpoint endpoint_;
};

/// Sends a request to a running swarm. Throws `RunError` if none answers within `timeout`.
pb::ControlReply ask(const Endpoint& control, const std::optional<CurveKey>& key,
                     pb::ControlRequest request, std::chrono::milliseconds timeout);

} // namespace covey
