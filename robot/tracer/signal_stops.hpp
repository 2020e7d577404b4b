#pragma once

#include "robot/tracer/call_log.hpp"
#include "robot/tracer/guest.hpp"

namespace covey {

/// For a thread that is about to get a signal. False if its slice ends.
bool on_signal_stop(Guest& guest, Thread& thread, int signal, CallLog& log);

/// Whether a call sends a signal, and so may have killed.
bool is_kill(long number);

} // namespace covey
