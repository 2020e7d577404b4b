#include "model/link/transmitter.hpp"

#include <algorithm>
#include <tuple>

#include "model/link/signal.hpp"

namespace covey {
namespace {

/// What the forging faults make of a sender's payload, which is null for silence.
std::shared_ptr<const Payload> forged(const LinkRules& rules, const Transmission& transmission,
                                      Peer receiver, const Reception& reception,
                                      std::shared_ptr<const Payload> payload, MessageStats& stats) {
  const Peer sender = transmission.sender;
  const bool has_values = payload && !payload->values.empty();
  if (!has_values && (transmission.number > 0 || transmission.features == 0)) {
    return payload;
  }
  for (const std::uint32_t index : rules.forging) {
    const Fault& fault = rules.faults[index];
    if (!reception.is_spared_by(index) && fault.target.covers(sender, receiver) &&
        fault.target.covers(sender) &&
        rules.draws.chance(
            for_message(fault.key(transmission.step, sender.id, receiver.id), transmission.number),
            fault.p)) {
      payload = std::make_shared<const Payload>(
          kind_as<ForgeFault>(fault).forge(fault, payload.get(), transmission.features));
      stats.count_hits(index);
    }
  }
  return payload;
}

void log_sent(const LinkRules& rules, const MessageId& id,
              const std::shared_ptr<const Payload>& payload, std::optional<double> rssi,
              MessageStats& stats) {
  if (rules.detail != MessageDetail::none) {
    stats.log.sent.push_back(
        {id, rules.detail == MessageDetail::payloads ? payload : nullptr, rssi});
  }
}

/// `peer` is an element of the transmission's peers.
Reception reception_at(const Peer& peer, const LinkRules& rules, const Transmission& transmission) {
  if (transmission.links.empty()) {
    return {};
  }
  const LinkQuality& link =
      transmission.links[static_cast<std::size_t>(&peer - transmission.peers.data())];
  if (!rules.radio.path_loss) {
    return {link.squared_cells};
  }
  const DrawKey key{Purpose::fading, transmission.step, transmission.sender.id, peer.id};
  return {link.squared_cells,
          faded_power_dbm(rules.radio, link, rules.draws, for_message(key, transmission.number))};
}

Transit::Clock clock_of(const LinkRules& rules, const Transmission& transmission) {
  return transmission.frame != nullptr
             ? Transit::Clock::for_frame(transmission.frame->time, rules.step_length,
                                         rules.frame_latency)
             : Transit::Clock::for_message(
                   transmission.step, rules.radio.latency ? rules.radio.latency->whole_steps() : 0);
}

/// The packets from `first` on are the transmission's own, by rising receiver.
void add_overheard(const LinkRules& rules, const Transmission& transmission, std::size_t first,
                   std::vector<Packet>& out) {
  const std::size_t end = out.size();
  for (const Peer& peer : transmission.peers) {
    const std::span<const Packet> own = std::span{out}.subspan(first, end - first);
    if (!std::ranges::binary_search(own, peer.id, {}, &Packet::to) &&
        !reception_at(peer, rules, transmission).is_too_weak(rules.radio)) {
      out.push_back(Transmitter::overheard_by(peer.id, rules, transmission));
    }
  }
}

} // namespace

bool Transmitter::survives(const LinkRules& rules, Step step, Peer sender, Peer receiver,
                           std::uint32_t number, const Reception& reception, MessageStats& stats) {
  return !any_drop_rule(rules, step, sender, receiver, number, reception,
                        [&](const DropRule& rule) {
                          if (!rules.draws.chance(rule.key, rule.chance)) {
                            return false;
                          }
                          stats.count_drop({sender.id, receiver.id, step, rule.cause, number});
                          if (rule.fault) {
                            stats.count_hits(*rule.fault);
                          }
                          return true;
                        });
}

void Transmitter::carry(const LinkRules& rules, const Transmission& transmission, Peer receiver,
                        std::shared_ptr<const Payload> payload, const Reception& reception,
                        std::vector<Packet>& out, MessageStats& stats) {
  const std::optional<double> rssi = reception.rssi;
  const Step step = transmission.step;
  const Peer sender = transmission.sender;
  const Transit::Clock clock = clock_of(rules, transmission);
  Transit message{rules.draws, memories_, clock};
  message.payload = std::move(payload);
  message.dropped = transmission.refusal;
  std::vector<std::pair<Transit, std::size_t>> duplicates; // With the next fault that each meets.
  for (std::size_t next = 0, copy = 0;; std::tie(message, next) = std::move(duplicates[copy++])) {
    const MessageId id{sender.id, receiver.id, step, transmission.number,
                       static_cast<std::uint32_t>(copy)};
    for (; next < rules.in_transit.size() && !message.dropped; ++next) {
      const std::uint32_t index = rules.in_transit[next];
      const Fault& fault = rules.faults[index];
      if (reception.is_spared_by(index) || !fault.target.covers(sender, receiver)) {
        continue;
      }
      const DrawKey key = for_message(fault.key(step, sender.id, receiver.id, id.copy), id.number);
      message.meet(index, key);
      if (rules.draws.chance(key, fault.p) && kind_as<TransitFault>(fault).apply(fault, message)) {
        stats.count_hits(index);
      }
      if (message.duplicate) {
        message.duplicate = false;
        duplicates.emplace_back(message, next + 1);
        ++stats.duplicated;
      }
    }
    log_sent(rules, id, message.payload, rssi, stats);
    if (message.dropped) {
      stats.count_drop(Drop::of(id, *message.dropped));
    } else {
      out.push_back({sender.id, receiver.id, step, id.number, id.copy, 0, rules.network,
                     clock.arrival(message.due), std::move(message.payload),
                     rssi.value_or(Packet::no_rssi)});
    }
    if (copy == duplicates.size()) {
      return;
    }
  }
}

std::span<const std::uint32_t> Transmitter::faults_that_spare(const LinkRules& rules,
                                                              const Transmission& transmission,
                                                              Peer receiver) {
  sparing_.clear();
  for (const std::uint32_t index : rules.picking) {
    const Fault& fault = rules.faults[index];
    const bool is_on_link =
        fault.kind->info().acts_on_the_air || fault.target.covers(transmission.sender, receiver);
    if (!is_on_link || transmission.payload == nullptr ||
        !matches_.picks(index, fault, receiver.id, *transmission.payload,
                        transmission.frame != nullptr)) {
      sparing_.push_back(index);
    }
  }
  return sparing_;
}

std::shared_ptr<const Payload> Transmitter::share(const Transmission& transmission) {
  constexpr std::size_t most_kept = 16;
  if (transmission.frame != nullptr) {
    return transmission.frame->payload;
  }
  const Payload& payload = *transmission.payload;
  for (const std::shared_ptr<Payload>& kept : shared_) {
    if (kept.use_count() == 1) {
      *kept = payload;
      return kept;
    }
  }
  auto fresh = std::make_shared<Payload>(payload);
  if (shared_.size() < most_kept) {
    shared_.push_back(fresh);
  }
  return fresh;
}

Packet Transmitter::overheard_by(AgentId listener, const LinkRules& rules,
                                 const Transmission& transmission) {
  return {.from = transmission.sender.id,
          .to = listener,
          .sent = transmission.step,
          .number = transmission.number,
          .overheard_bytes = static_cast<std::uint32_t>(transmission.payload->bytes()),
          .network = rules.network,
          .due = clock_of(rules, transmission).arrival(0)};
}

void Transmitter::send(const LinkRules& rules, const Transmission& transmission,
                       std::vector<Packet>& out, MessageStats& stats) {
  send_among(transmission.peers, rules, transmission, out, stats);
}

void Transmitter::send_among(std::span<const Peer> addressed, const LinkRules& rules,
                             const Transmission& transmission, std::vector<Packet>& out,
                             MessageStats& stats) {
  if (!memories_.empty() && pruned_at_ != transmission.step) {
    pruned_at_ = transmission.step;
    std::erase_if(memories_,
                  [&](const auto& entry) { return entry.second.expires <= transmission.step; });
  }
  std::shared_ptr<const Payload> payload;
  if (transmission.payload != nullptr) {
    payload = share(transmission);
  }
  const std::size_t first = out.size();
  for (const Peer& peer : addressed) {
    Reception reception = reception_at(peer, rules, transmission);
    if (!rules.picking.empty()) [[unlikely]] {
      reception.sparing = faults_that_spare(rules, transmission, peer);
    }
    std::shared_ptr<const Payload> said =
        forged(rules, transmission, peer, reception, payload, stats);
    if (!said) {
      continue;
    }
    if (gets_through(rules, transmission.step, transmission.sender, peer, stats,
                     transmission.number, reception)) {
      carry(rules, transmission, peer, std::move(said), reception, out, stats);
    } else {
      log_sent(rules, {transmission.sender.id, peer.id, transmission.step, transmission.number},
               said, reception.rssi, stats);
    }
  }
  if (transmission.takes_air(rules.radio)) {
    add_overheard(rules, transmission, first, out);
  }
}

std::optional<Packet> Transmitter::send_to(AgentId receiver, const LinkRules& rules,
                                           const Transmission& transmission,
                                           std::vector<Packet>& out, MessageStats& stats) {
  const std::span<const Peer> addressed =
      std::ranges::equal_range(transmission.peers, receiver, {}, &Peer::id);
  if (receiver != transmission.sender.id) {
    send_among(addressed, rules, transmission, out, stats);
  }
  if (!addressed.empty()) {
    return std::nullopt;
  }
  const Packet packet{.from = transmission.sender.id,
                      .to = receiver,
                      .sent = transmission.step,
                      .number = transmission.number,
                      .network = rules.network,
                      .due = Due::at_step(transmission.step),
                      .payload = share(transmission)};
  ++stats.sent;
  log_sent(rules, packet.id(), packet.payload, std::nullopt, stats);
  if (receiver == packet.from) {
    return packet;
  }
  stats.count_drop(Drop::of(packet.id(), transmission.if_no_peer));
  return std::nullopt;
}

} // namespace covey
