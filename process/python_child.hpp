#pragma once

#include "process/python_host.hpp"

namespace covey {

/// The user's Python as a child of the calling thread: that of COVEY_PYTHON, or `python3`. It is
/// started when it is first asked, and again after it has died.
PythonHost& python_child();

} // namespace covey
