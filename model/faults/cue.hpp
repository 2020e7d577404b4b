#pragma once

#include "model/basics.hpp"
#include "model/faults/message_match.hpp"
#include "model/time.hpp"
#include <optional>
#include <string>

namespace covey {

/// A fault's `when`: something that a robot does, at which the fault begins. It has one of
/// `prints`, `sends` and `disk_call`.
struct Cue {
  std::string prints; ///< A regular expression.
  std::optional<MessageMatch> sends;
  std::optional<std::uint32_t> disk_call; ///< Counted from 1.
  std::uint32_t nth = 1;                  ///< Of the lines or frames.
  std::optional<AgentId> agent;           ///< Who does it, unless that is whom the fault hits.
  Time after{};

  /// How often the event must come.
  std::uint32_t count() const { return disk_call.value_or(nth); }

  bool operator==(const Cue&) const = default;
};

} // namespace covey
