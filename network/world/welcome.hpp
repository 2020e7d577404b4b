#pragma once

#include "model/world/world.hpp"
#include "network/world/worker_registry.hpp"

namespace covey {

/// What a worker that has joined is told of its run.
pb::Welcome welcome_for(const WorkerRecord& member, const World& world, std::uint64_t run);

} // namespace covey
