#pragma once

#include "model/result.hpp"

namespace covey {

/// What a checker can say in its last line, as one JSON object.
struct CheckerReply {
  std::string reason;
  std::optional<Step> step;
  std::vector<AgentId> agents;
  Metrics metrics;
};

/// Any line but an object with some of those keys is plain text, and becomes the reason.
/// Throws `RunError`, naming `checker`, for a metric that cannot be used.
CheckerReply read_checker_reply(std::string_view line, Step last_step, std::size_t agents,
                                const std::string& checker);

} // namespace covey
