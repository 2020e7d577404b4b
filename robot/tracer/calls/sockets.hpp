#pragma once

#include "robot/tracer/machine.hpp"

namespace covey {

/// What the calls that move data need to know of sockets. `copy` is the socket.

int socket_option(const Descriptor& copy, int level, int name);

/// Gives an internet socket without a port its next one, which the kernel would pick at random.
void choose_port(Machine& machine, const Descriptor& copy);

/// Whether the error that waits in it stands for a timeout, in which case this takes it.
bool take_timeout(Machine& machine, const Descriptor& copy);

/// Its SO_RCVTIMEO or SO_SNDTIMEO, from now.
std::optional<Deadline> deadline_of_socket(Machine& machine, const Descriptor& copy, bool sends);

/// Replaces the kernel's receive times in the `msghdr` at that address.
void stamp_message(Machine& machine, const Thread& thread, Address header);

} // namespace covey
