#pragma once

#include <memory>
#include <optional>
#include <stop_token>
#include <string>

#include "model/basics.hpp"
#include "network/deadlines.hpp"
#include "network/endpoint.hpp"
#include "network/keys.hpp"
#include "proto/robot.pb.h"

namespace zmq {
class context_t;
}

namespace covey {

struct WorkerOptions {
  std::string world;               ///< The world's endpoint.
  std::uint32_t count = 1;         ///< How many agents to host.
  AgentId first = 0;               ///< The first of them; 0 lets the world choose.
  std::optional<AgentRange> among; ///< Those that it may choose from; by default all.
  std::optional<CurveKey> key;
  std::optional<Endpoint> listen; ///< For peer messages; none within the world's process.
  std::string advertise;          ///< The host that others dial, if not that of `listen`.
  ExecOptions programs;
  std::vector<pb::RobotPlan> robots; ///< Never from the network.
  Deadlines deadlines;
  std::shared_ptr<zmq::context_t> context; ///< The world's, within its process.
  std::stop_token cancel;
};

/// How a worker's run ended, as the world also knows.
struct WorkerExit {
  bool failed = false;
  std::string reason;
};

} // namespace covey
