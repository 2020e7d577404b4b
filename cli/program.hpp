#pragma once

namespace covey {

/// The `covey` command line. Returns the exit status.
int run_program(int argc, char** argv);

} // namespace covey
