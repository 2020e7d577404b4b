#pragma once

#include "model/scenario.hpp"
#include "proto/robot.pb.h"

namespace covey {

/// Adds to a group's plan its services, the names that it can look up, and whom it reaches.
void add_services_and_names(const Scenario& scenario, const Group& group, pb::RobotPlan& plan);

/// Whether frames from that agent get to the plan's robots.
bool is_reached_by(const pb::RobotPlan& plan, AgentId sender);

/// The host name of one of its robots.
std::string host_name_in(const pb::RobotPlan& plan, AgentId id);

} // namespace covey
