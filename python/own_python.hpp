#pragma once

#include "process/python_host.hpp"
#include "python/objects.hpp"

namespace covey {

/// Calls users' code in the interpreter that has loaded this module. `host` is a
/// `covey_engine.host.Host`.
std::shared_ptr<PythonHost> make_own_python(nb::object host);

/// The thread whose call has gone on past the timeout, or 0. Ask it ten times a second, with the
/// interpreter's lock.
unsigned long overdue_thread();

/// Raises an exception in the calls that a command has left behind on other threads, and waits a
/// moment for them to end. It needs the interpreter's lock.
void end_user_calls();

/// `fork`, as Python needs it done.
pid_t fork_python();

} // namespace covey
