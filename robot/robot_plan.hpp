#pragma once

#include <functional>
#include <string>
#include <vector>

#include "model/scenario.hpp"
#include "proto/robot.pb.h"

namespace covey {

/// One plan for each group that has robots.
std::vector<pb::RobotPlan> robot_plans_of(const Scenario& scenario);

/// Those of `plans` that have some of these agents.
std::vector<pb::RobotPlan> plans_among(std::vector<pb::RobotPlan> plans, AgentRange agents);

/// How many of these agents are robots.
std::uint32_t robots_among(const std::vector<pb::RobotPlan>& plans, AgentRange agents);

/// As the value of `covey agent --robots`, and back. Reading throws `InputError`.
std::string plans_to_word(const std::vector<pb::RobotPlan>& plans);
std::vector<pb::RobotPlan> plans_from_word(std::string_view word);

/// The plan as one robot runs it on this machine: with its program among the services, each with
/// its whole environment, only its own probes, and every $(NAME) replaced.
pb::RobotPlan plan_for_robot(pb::RobotPlan plan, AgentId id, std::uint32_t agents);

/// As in Kubernetes: $(NAME) stays as it is if `look_up` gives null, and $$ stands for $.
std::string expand_variables(std::string_view word,
                             const std::function<const char*(const std::string&)>& look_up);

} // namespace covey
