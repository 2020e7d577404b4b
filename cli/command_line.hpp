#pragma once

namespace covey {

/// The `covey` command line. Returns the exit status.
int run_command_line(int argc, char** argv);

} // namespace covey
