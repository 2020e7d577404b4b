#pragma once

#include <map>

#include "network/worker/peer_exchange.hpp"
#include "network/worker/worker_context.hpp"
#include "robot/robot_agent.hpp"
#include "robot/run_clock.hpp"

namespace covey {

/// A worker's robots. It sends their frames to the peers' workers and their output to the world as
/// those come, and adds its counts to each step's report. All throws `RunError`.
class RobotHost final : public ControllerSource {
public:
  /// All but `welcome` must outlive this.
  RobotHost(WorkerContext& worker, const pb::Welcome& welcome, PeerExchange& exchange,
            MessageStats& stats);
  ~RobotHost() override;
  RobotHost(const RobotHost&) = delete;
  RobotHost& operator=(const RobotHost&) = delete;

  /// An agent without a robot gets its controller from the worker.
  std::unique_ptr<Controller> make(const Boot& boot, Step step) override;
  void crashed(AgentId id) override { worker_.programs.crashed(id); }

  /// Waits until all have their namespaces.
  void await_robots();

  /// `turns` are those of `order`, and must live until the next call.
  void begin_turn(const pb::Turn& order, const Turns& turns);

  /// Call `work` whenever this is readable, and after the exchange has collected.
  int descriptor() const { return shared_.poller.descriptor(); }
  void work();

  void add_to(pb::Report& report);

private:
  void deliver();
  void send_events();

  WorkerContext& worker_;
  PeerExchange& exchange_;
  AgentId first_;
  RunClock clock_;
  RobotAgent::Shared shared_;
  std::map<AgentId, RobotAgent> robots_;
  std::set<AgentId> holding_; ///< Those for which frames wait.
  std::optional<Time> alarm_;
};

} // namespace covey
