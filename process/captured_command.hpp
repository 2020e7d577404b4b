#pragma once

#include <string>
#include <vector>

namespace covey {

using Words = std::vector<std::string>;

/// What a command gave.
struct CommandReply {
  bool ok = false;
  std::string out;
  std::string complaint; ///< Its standard error, without the last line end.
};

/// Runs a command to its end. `environment` holds NAME=VALUE words. Throws
/// `std::system_error` if it cannot be started.
CommandReply run_captured(const Words& words, Words environment = {}, std::string_view input = {});

/// The same, where a command that cannot be started has failed.
CommandReply try_captured(const Words& words);

} // namespace covey
