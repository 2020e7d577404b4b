#pragma once

#include "network/worker/peer_exchange.hpp"
#include "network/worker/worker_context.hpp"
#include "robot/robot_set.hpp"

namespace covey {

/// A worker's robots, as its actor sees them. They send their frames to the peers' workers, and
/// their output to the world. All throws `RunError`.
class RobotHost {
public:
  /// All but `welcome` must outlive the host.
  struct Parts {
    WorkerContext& worker;
    const pb::Welcome& welcome;
    PeerExchange& exchange;
    MessageStats& stats;
  };

  virtual ~RobotHost() = default;

  /// Null if that agent has no robot.
  virtual Agent* find(AgentId id) = 0;

  /// `turns` are those of `order`, and must live until the next call.
  virtual void begin_turn(const pb::Turn& order, const Turns& turns) = 0;

  /// Call `work` whenever this is readable, and after the exchange has collected. -1 is none.
  virtual int descriptor() const { return -1; }
  virtual void work() {}

  /// False if it expects no such order.
  virtual bool advance(const pb::Advance& /*order*/) { return false; }

  /// Call it once the agents have acted, and after each event until it is true. It has then added
  /// its part to the report.
  virtual bool finish_turn(pb::Report& report) = 0;
};

std::unique_ptr<RobotHost> make_real_time_host(const RobotHost::Parts& parts);
std::unique_ptr<RobotHost> make_virtual_host(const RobotHost::Parts& parts);

/// What both hosts do alike.
RobotSetup setup_of(const RobotHost::Parts& parts);
StepConditions conditions_of(const pb::Turn& order, const WorkerContext& worker);
void send_events(std::vector<ProgramEvent>& events, WorkerContext& worker);

/// For `RobotSet::finish_step`, in a worker whose first agent is `first`.
std::function<void(AgentId, const AgentReply&)> enter_into(pb::Report& report, AgentId first);

} // namespace covey
