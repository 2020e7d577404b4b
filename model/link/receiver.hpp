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

  void log_inbox(MessageLog& log) const;

  /// Frees a large inbox. In a crowd, each agent would otherwise keep one.
  void trim() {
    if (due_.capacity() > usual_inbox) [[unlikely]] {
      free_inbox();
    }
  }

  /// Delivers nothing, and keeps as much as fits.
  void wait(MessageStats& stats);

  /// Drops everything that is held.
  void discard(Cause cause, MessageStats& stats) { drop_beyond(0, cause, stats); }

  /// Forgets what is held, without an account.
  void reset() {
    held_.clear();
    waiting_ = 0;
  }

  /// The number of messages in flight to this agent.
  std::size_t held() const { return held_.size(); }
  bool empty() const { return held_.empty(); }

private:
  static constexpr std::size_t usual_inbox = 128;

  void free_inbox();
  void drop_beyond(std::size_t count, Cause cause, MessageStats& stats);

  /// First `waiting_` packets as a heap by the step due, so that a step costs only what it moves;
  /// then those that have just come.
  std::vector<Packet> held_;
  std::size_t waiting_ = 0;
  std::vector<Packet> due_;
  std::vector<Message> inbox_;
};

} // namespace covey
