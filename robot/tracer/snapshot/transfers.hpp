#pragma once

#include "robot/tracer/call.hpp"
#include "robot/tracer/open_file.hpp"
#include "robot/tracer/snapshot/redo.hpp"
#include "robot/tracer/tracee.hpp"

namespace covey {

/// The calls that do to `file` again what a read, a write, a connection or an epoll wait has just
/// done. `control_bytes` is the room that a `recvmsg` had for descriptors. Throws `Obstacle`.
std::vector<Redo> redo_transfer(const Tracee& thread, const Call& call, const OpenFile& file,
                                long result, std::uint64_t control_bytes);

} // namespace covey
