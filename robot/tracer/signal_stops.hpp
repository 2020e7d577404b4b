#pragma once

#include "robot/tracer/machine.hpp"

namespace covey {

/// Whether a signal waits that the thread does not block, or else the mask at that address.
bool has_signal_to_take(const Thread& thread, Address mask = 0);

/// For a thread that is about to get a signal. False if its slice ends.
bool on_signal_stop(Machine& machine, Thread& thread, int signal);

/// Whether a call sends a signal, and so may have killed.
bool is_kill(long number);

} // namespace covey
