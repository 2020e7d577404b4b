#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "model/link/link_rules.hpp"
#include "model/link/message_stats.hpp"
#include "model/link/packet.hpp"

namespace covey {

/// One agent's broadcast at one step.
struct Broadcast {
  Step step = 0;
  Peer sender;
  std::span<const Peer> peers;
  const Payload* payload = nullptr; ///< Null for silence.
  std::size_t features = 0;
};

/// The sending half of an agent's link layer: decides what becomes of each message.
class Transmitter {
public:
  /// Appends the packets that survive to `out`, and accounts for all of them in `stats`.
  void send(const LinkRules& rules, const Broadcast& broadcast, std::vector<Packet>& out,
            MessageStats& stats);

  /// Accounts for one message as sent, and as dropped unless it survives every kind of loss.
  static bool gets_through(const LinkRules& rules, Step step, Peer sender, Peer receiver,
                           MessageStats& stats) {
    ++stats.sent;
    return !rules.may_lose || survives(rules, step, sender, receiver, stats);
  }

  /// Empties the bandwidth queues, as a crash does.
  void reset() { queue_ends_.clear(); }

private:
  class Passage;

  [[gnu::noinline, gnu::flatten]] static bool
  survives(const LinkRules& rules, Step step, Peer sender, Peer receiver, MessageStats& stats);

  /// A copy that packets can share, in memory that earlier packets are done with if there is any.
  std::shared_ptr<const Payload> share(const Payload& payload);

  std::vector<std::shared_ptr<Payload>> shared_;
  /// By fault and peer: where that link's queue ends, in bytes of line time since step 0.
  std::map<std::pair<std::uint32_t, AgentId>, std::uint64_t> queue_ends_;
};

} // namespace covey
