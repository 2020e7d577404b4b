#pragma once

#include <map>

#include "model/scenario.hpp"
#include "model/world/run_observer.hpp"
#include "process/agent_log.hpp"

namespace covey {

/// Writes what each robot's program and probes print to its NAME.log.
class RobotLogs final : public RunObserver {
public:
  RobotLogs(const Scenario& scenario, const std::string& folder);

  /// Throws `RunError`.
  void on_snapshot(const Snapshot& snapshot) override;

private:
  AgentNames names_;
  std::map<AgentId, AgentLog> logs_;
};

} // namespace covey
