#pragma once

#include "robot/tracer/call_table.hpp"

namespace covey {

/// A time in SO_LINGER, for which `close` waits until the peer has all that was sent. The kernel
/// would wait in real time. So it has the time with the option off, a state that it keeps and
/// passes on to accepted sockets.

Decision set_linger(Guest& guest, Thread& thread, Call& call, const OpenFile& socket);
Decision get_linger(const Thread& thread, const Call& call);

/// Whether the call that the thread enters is a `close` that may wait, and so is not quiet.
bool is_lingering_close(Guest& guest, const Thread& thread, const Registers& registers);
Decision on_lingering_close(Guest& guest, Thread& thread, Call& call);

/// Ends those waits that are over.
void end_lingering(Guest& guest);

} // namespace covey
