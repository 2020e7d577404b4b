#include "robot/kept_supervisors.hpp"

namespace covey {

KeptSupervisors::KeptSupervisors(const std::vector<pb::RobotPlan>& plans) {
  for (const pb::RobotPlan& plan : plans) {
    for (AgentId id = plan.first(); id <= plan.last() && processes_.size() < most; ++id) {
      processes_.try_emplace(id, RobotProcess::Clock::virtual_time);
    }
  }
}

KeptSupervisors::~KeptSupervisors() {
  for (auto& [id, process] : processes_) {
    process.shut_down();
  }
}

} // namespace covey
