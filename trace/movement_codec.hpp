#pragma once

#include <deque>

#include "model/result.hpp"
#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"
#include "proto/foxglove.pb.h"
#include "proto/trace.pb.h"

namespace covey {

/// Adds the tracks of the scenario's movement files.
void encode_movements(const Scenario& scenario, pb::TraceHeader& header);

/// Adds the position of agent `i + 1`, if it has one.
void encode_motion(const Snapshot& snapshot, std::size_t i, pb::TraceStep::Agent& out);

/// Of the agents that have positions, in their order. Each faces the way that it goes.
void encode_poses(const Snapshot& snapshot, foxglove::PosesInFrame& out);

void encode(const NearMiss& near_miss, pb::TraceResult::NearMiss& out);

/// These throw `MalformedMessage`.
std::deque<Tracks> decode_movements(const pb::TraceHeader& header);
void append_motion(const pb::TraceStep::Agent& agent, Snapshot& snapshot);
NearMiss decode(const pb::TraceResult::NearMiss& near_miss);

} // namespace covey
