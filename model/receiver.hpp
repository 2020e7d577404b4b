#pragma once

#include <span>
#include <vector>

#include "model/ledger.hpp"
#include "model/packet.hpp"

namespace covey {

/// The receiving half of an agent's link layer: holds packets until they are due, and puts them in
/// an order that does not depend on how they arrived.
class Receiver {
public:
  void accept(Packet packet) { held_.push_back(std::move(packet)); }

  /// The inbox of `step`. It lives until the next call.
  std::span<const Message> deliver(Step step, Ledger& ledger);

  /// Delivers nothing, and keeps as much as fits.
  void wait(Ledger& ledger);

  /// Drops everything that is held.
  void discard(Cause cause, Ledger& ledger) { drop_beyond(0, cause, ledger); }

  /// Forgets what is held, without an account.
  void reset() { held_.clear(); }

  /// The number of messages in flight to this agent.
  std::size_t held() const { return held_.size(); }

private:
  void drop_beyond(std::size_t count, Cause cause, Ledger& ledger);

  std::vector<Packet> held_;
  std::vector<Packet> due_;
  std::vector<Message> inbox_;
};

} // namespace covey
