#pragma once

#include <cstdint>
#include <memory>

#include "model/link/message_stats.hpp"

namespace covey {

/// A message between two link layers. It crosses at the step when it is sent, while the two are
/// in contact, and waits in the receiver until it is due.
struct Packet {
  AgentId from = 0;
  AgentId to = 0;
  Step sent = 0;
  std::uint32_t number = 0; ///< These two as in `MessageId`.
  std::uint32_t copy = 0;
  std::uint64_t due = 0; ///< In the ticks of `Transit`.
  std::shared_ptr<const Payload> payload;

  MessageId id() const { return {from, to, sent, number, copy}; }
};

} // namespace covey
