#pragma once

#include <map>

#include "model/scenario.hpp"
#include "model/world/run_observer.hpp"

namespace covey {

/// Writes each robot's calls to its agent-N.strace.
class CallLogs final : public RunObserver {
public:
  /// Makes the folder and the files. Throws `InputError`, also for a run that has no such calls.
  CallLogs(const Scenario& scenario, const std::string& folder);

  bool wants_calls() const override { return true; }

  /// Throws `RunError`.
  void on_snapshot(const Snapshot& snapshot) override;

private:
  std::map<AgentId, std::string> paths_;
};

} // namespace covey
