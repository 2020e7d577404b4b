#pragma once

#include "model/faults/fault_plan.hpp"
#include "model/scenario.hpp"
#include "proto/fault.pb.h"

namespace covey {

void encode_set(const AgentSet& set, pb::AgentSet& out);
AgentSet decode_set(const pb::AgentSet& set);

void encode(const Radio& radio, pb::Radio& out);
void encode(const FaultPlan& plan, pb::FaultPlan& out);

Radio decode(const pb::Radio& radio);

/// Throws `MalformedMessage` for a fault that a link layer could not apply.
FaultPlan decode(const pb::FaultPlan& plan);

} // namespace covey
