#pragma once

#include "model/faults/fault.hpp"
#include <map>

namespace covey {

/// Applies faults' `match` and `nth` to what one agent sends on one network.
class MatchCounter {
public:
  /// Counts a message that is in the window and on a link of fault `index`, and tells whether the
  /// fault hits it.
  bool picks(std::uint32_t index, const Fault& fault, AgentId receiver, const Payload& payload,
             bool is_frame) {
    if (!(is_frame ? fault.match.holds_for_frame(payload.data)
                   : fault.match.holds_for_message(payload))) {
      return false;
    }
    const std::uint64_t place = ++counts_[{index, receiver}];
    return !fault.nth || fault.nth->hold(place);
  }

private:
  std::map<std::pair<std::uint32_t, AgentId>, std::uint64_t> counts_;
};

} // namespace covey
