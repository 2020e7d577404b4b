#pragma once

#include <string>
#include <vector>

namespace covey {

/// The `covey` command line. Returns the exit status.
int run_command_line(int argc, char** argv);

/// The same for a `Caller`. It leaves the process's signals and descriptors alone.
int call_command(std::vector<std::string> words);

} // namespace covey
