#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>

#include "model/link/due.hpp"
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
  std::uint32_t overheard_bytes : 24 = 0; ///< The air that it takes if it has no payload.
  std::uint32_t network : 8 = 0;          ///< The receiver's, or for an announcement the sender's.
  Due due;
  std::shared_ptr<const Payload> payload; ///< Null if it is only overheard on a shared channel.
  double rssi_dbm = no_rssi;

  /// Not an optional, which would add 8 bytes to each of the millions of packets in a crowd.
  static constexpr double no_rssi = std::numeric_limits<double>::quiet_NaN();

  std::optional<double> rssi() const {
    return std::isnan(rssi_dbm) ? std::nullopt : std::optional{rssi_dbm};
  }

  MessageId id() const { return {from, to, sent, number, copy}; }

  /// One for no agent tells every worker that its sender wants a medium; see `Fabric`.
  bool is_announcement() const { return to == 0; }

  /// Of an announcement: whom the transmission is for, or 0 for all. It has no copies, so this is
  /// kept in their place.
  AgentId addressee() const { return copy; }
  Packet with_addressee(AgentId agent) && {
    copy = agent;
    return std::move(*this);
  }

  std::size_t bytes_on_air() const {
    return std::max<std::size_t>(payload ? payload->bytes() : overheard_bytes, 1);
  }

  /// Accounts for its loss. One that is only overheard was never counted as sent.
  void drop(Cause cause, MessageStats& stats) const {
    if (payload) {
      stats.count_drop(Drop::of(id(), cause));
    }
  }
};

} // namespace covey
