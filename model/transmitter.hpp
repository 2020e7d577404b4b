#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "model/ledger.hpp"
#include "model/link_rules.hpp"
#include "model/packet.hpp"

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
  /// Appends the packets that survive to `out`, and accounts for all of them in `ledger`.
  void send(const LinkRules& rules, const Broadcast& broadcast, std::vector<Packet>& out,
            Ledger& ledger);

  /// Empties the bandwidth queues, as a crash does.
  void reset() { queue_ends_.clear(); }

private:
  class Passage;

  /// By fault and peer: where that link's queue ends, in bytes of line time since step 0.
  std::map<std::pair<std::uint32_t, AgentId>, std::uint64_t> queue_ends_;
};

} // namespace covey
