#pragma once

#include "robot/tracer/guest.hpp"

namespace covey {

/// A socket's SO_RCVTIMEO or SO_SNDTIMEO, from now.
std::optional<Deadline> deadline_of_socket(const Guest& guest, const OpenFile& socket, bool sends);

/// Replaces the kernel's receive times in the `msghdr` at that address.
void stamp_message(Guest& guest, const Thread& thread, Address header);

/// Turns one stamp of the kernel's, a timespec or a timeval, into the robot's date.
void correct_stamp(Guest& guest, const Thread& thread, Address stamp, bool is_timeval);

} // namespace covey
