#pragma once

#include "robot/init/network.hpp"

namespace covey {

/// Without a carrier, the kernel drops frames before they reach the TAP device, and the tracer's
/// TCP would never learn of them. This sends an interface's unicast frames and look-ups to `lo`
/// instead, where `Loopback` sees them and no socket takes them. False if the kernel cannot.
bool divert_to_loopback(const Network& network, const Interface& interface);
void end_diversion(const Network& network, const Interface& interface);

} // namespace covey
