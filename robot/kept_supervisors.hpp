#pragma once

#include <map>

#include "covey/controller.hpp"
#include "robot/robot_process.hpp"

namespace covey {

/// `covey-robot` processes that serve one run after another, each as the same robot, and so need to
/// mount the host's files only once. One thread or forked copy may use them at a time.
class KeptSupervisors {
public:
  static constexpr std::uint32_t most = 32;

  /// For the first few of these plans' robots. They end with this, or with the thread that has made
  /// it. Throws `RunError`.
  explicit KeptSupervisors(const std::vector<pb::RobotPlan>& plans);

  /// Null for an agent that has none.
  RobotProcess* find(AgentId id) {
    const auto found = processes_.find(id);
    return found == processes_.end() ? nullptr : &found->second;
  }

  ~KeptSupervisors();
  KeptSupervisors(const KeptSupervisors&) = delete;
  KeptSupervisors& operator=(const KeptSupervisors&) = delete;

private:
  std::map<AgentId, RobotProcess> processes_;
};

} // namespace covey
