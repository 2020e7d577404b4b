#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "model/link/drop_rules.hpp"
#include "model/link/match_counter.hpp"
#include "model/link/message_stats.hpp"
#include "model/link/packet.hpp"
#include "model/link/transit.hpp"

namespace covey {

/// One of an agent's messages at one step, and the peers that it is for.
struct Transmission {
  struct Frame {
    Time time;
    std::shared_ptr<const Payload> payload;
  };

  Step step = 0;
  Peer sender;
  std::span<const Peer> peers;
  const Payload* payload = nullptr; ///< Null for silence.
  std::size_t features = 0;
  std::uint32_t number = 0;           ///< As in `MessageId`.
  const Frame* frame = nullptr;       ///< If it is a robot's.
  std::span<const LinkQuality> links; ///< As in `Turn`.
  std::optional<Cause> refusal;       ///< If it never leaves its sender.
  Cause if_no_peer = Cause::out_of_range;

  /// Whether anyone has to share a channel with it.
  bool takes_air(const Radio& radio) const {
    return radio.channel && payload != nullptr && !peers.empty() && !refusal;
  }
};

/// The sending half of an agent's link layer: decides what becomes of each message.
class Transmitter {
public:
  /// Appends the packets that survive to `out`, and accounts for all of them in `stats`. On a
  /// shared channel, it adds one without a payload for each other peer that hears the transmission.
  void send(const LinkRules& rules, const Transmission& transmission, std::vector<Packet>& out,
            MessageStats& stats);

  /// The same for a message to one agent, which `transmission.peers` may lack. One to the sender
  /// itself meets no radio, and is returned.
  std::optional<Packet> send_to(AgentId receiver, const LinkRules& rules,
                                const Transmission& transmission, std::vector<Packet>& out,
                                MessageStats& stats);

  /// A transmission as that agent overhears it. The sender does too, since it cannot receive then.
  static Packet overheard_by(AgentId listener, const LinkRules& rules,
                             const Transmission& transmission);

  /// Accounts for one message as sent, and as dropped unless it survives every kind of loss.
  static bool gets_through(const LinkRules& rules, Step step, Peer sender, Peer receiver,
                           MessageStats& stats, std::uint32_t number = 0,
                           const Reception& reception = {}) {
    ++stats.sent;
    return !rules.may_lose || survives(rules, step, sender, receiver, number, reception, stats);
  }

  /// Forgets what faults remember about its links, as a crash does.
  void forget_links() { memories_.clear(); }
  /// The same, and starts the counts for `nth` anew.
  void reset() {
    forget_links();
    matches_ = {};
  }

private:
  /// `addressed` is a part of the transmission's peers.
  void send_among(std::span<const Peer> addressed, const LinkRules& rules,
                  const Transmission& transmission, std::vector<Packet>& out, MessageStats& stats);

  /// Takes a message that has got through, and its duplicates, past the transit faults.
  void carry(const LinkRules& rules, const Transmission& transmission, Peer receiver,
             std::shared_ptr<const Payload> payload, const Reception& reception,
             std::vector<Packet>& out, MessageStats& stats);

  [[gnu::noinline, gnu::flatten]] static bool
  survives(const LinkRules& rules, Step step, Peer sender, Peer receiver, std::uint32_t number,
           const Reception& reception, MessageStats& stats);

  /// For `Reception::sparing`. It lives until the next call.
  std::span<const std::uint32_t> faults_that_spare(const LinkRules& rules,
                                                   const Transmission& transmission, Peer receiver);
  /// A copy that packets can share, in memory that earlier packets are done with if there is any.
  std::shared_ptr<const Payload> share(const Transmission& transmission);

  std::vector<std::shared_ptr<Payload>> shared_;
  LinkMemories memories_;
  MatchCounter matches_;
  std::vector<std::uint32_t> sparing_;
  Step pruned_at_ = never;
};

} // namespace covey
