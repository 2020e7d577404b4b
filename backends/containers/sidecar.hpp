#pragma once

#include "network/worker/worker_options.hpp"

namespace covey {

/// Joins a world as one agent that walks for a program in the same network namespace, and lets only
/// its peers' packets in. Throws as `run_worker` does.
WorkerExit run_sidecar(const WorkerOptions& options);

} // namespace covey
