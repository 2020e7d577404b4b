#pragma once

#include <span>
#include <vector>

#include "model/link/message_stats.hpp"
#include "model/link/packet.hpp"

namespace covey {

/// The receiving half of an agent's link layer: holds packets until they are due, and puts them in
/// an order that does not depend on how they arrived.
class Receiver {
public:
  void accept(Packet packet) { held_.push_back(std::move(packet)); }

  /// The inbox of `step`. It lives until the next call.
  std::span<const Message> deliver(Step step, MessageStats& stats);

  /// Delivers nothing, and keeps as much as fits.
  void wait(MessageStats& stats);

  /// Drops everything that is held.
  void discard(Cause cause, MessageStats& stats) { drop_beyond(0, cause, stats); }

  /// Forgets what is held, without an account.
  void reset() { held_.clear(); }

  /// The number of messages in flight to this agent.
  std::size_t held() const { return held_.size(); }

private:
  void drop_beyond(std::size_t count, Cause cause, MessageStats& stats);

  std::vector<Packet> held_;
  std::vector<Packet> due_;
  std::vector<Message> inbox_;
};

} // namespace covey
