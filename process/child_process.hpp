#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include <sys/types.h>

#include "model/scenario.hpp"

namespace covey {

/// Starts a program in a process group of its own, on these three descriptors, and with `more`
/// added to its environment. Returns 0, or the error's number.
int spawn(const ExecCommand& program, std::array<int, 3> descriptors, pid_t& child,
          std::vector<std::string> more = {});

/// How a child of this process has ended, as in "exited with status 1", if it has. It is not
/// reaped, so its number stays its own.
std::optional<std::string> describe_end(pid_t child);

/// Waits for a child's end, and returns its status as `waitpid` gives it.
int reap(pid_t child);

/// The words as a null-terminated list, which points into them.
std::vector<char*> pointers_to(std::vector<std::string>& words);

} // namespace covey
