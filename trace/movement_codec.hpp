#pragma once

#include <deque>

#include "model/scenario.hpp"
#include "proto/trace.pb.h"

namespace covey {

/// Adds the tracks of the scenario's movement files.
void encode_movements(const Scenario& scenario, pb::TraceHeader& header);

/// These throw `MalformedMessage`.
std::deque<Tracks> decode_movements(const pb::TraceHeader& header);
std::optional<Point> decode_position(const pb::TraceStep::Agent& agent);

} // namespace covey
