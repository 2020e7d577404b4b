#pragma once

#include <cerrno>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <poll.h>

#include <fmt/core.h>

#include "util/descriptors.hpp"
#include "util/errors.hpp"

namespace covey {

/// Passes a system call's result on, or throws `RunError` with what could not be done and why.
template <class Result>
Result must(Result result, std::string_view action, std::string_view remedy = {}) {
  if (result < 0) {
    throw RunError(fmt::format("cannot {}: {}{}{}", action, std::strerror(errno),
                               remedy.empty() ? "" : "; ", remedy));
  }
  return result;
}

/// A thread keeps virtual time from going on.
class HangError : public RunError {
public:
  using RunError::RunError;
};

/// Fills in the `revents` without waiting, and returns how many have any.
int poll_now(std::span<pollfd> descriptors);

/// The same for one descriptor: its `revents`.
short events_of(int descriptor, short wanted);

/// All of a small file, such as one of /proc, if it can be read.
std::optional<std::string> read_small_file(const std::string& path);

/// Replaces a file's contents with one write. Returns as a system call does.
int write_small_file(const std::string& path, std::string_view text);

} // namespace covey
