#pragma once

#include "network/worker/worker_context.hpp"

namespace covey {

/// Joins a world and hosts agents until the run is over. Throws `InputError` if the world refuses
/// it, and `RunError` if the world never answers or is lost.
WorkerExit run_worker(const WorkerOptions& options);

} // namespace covey
