#pragma once

#include <memory>

#include "network/socket.hpp"
#include "network/world/launcher.hpp"

namespace covey {

/// Workers as containers, on a network and with keys that belong to this run. Binds the world's
/// socket, whose context must be guarded, on that network. Throws `RunError`.
std::unique_ptr<Launcher> make_container_launcher(const Scenario& scenario,
                                                  const std::string& image, Socket& socket,
                                                  const WorkerOptions& shared);

} // namespace covey
