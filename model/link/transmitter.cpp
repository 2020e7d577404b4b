#include "model/link/transmitter.hpp"

#include <algorithm>
#include <tuple>

#include "model/link/drop_rules.hpp"

namespace covey {
namespace {

/// What the forging faults make of a sender's payload, which is null for silence.
std::shared_ptr<const Payload> forged(const LinkRules& rules, const Transmission& transmission,
                                      Peer receiver, std::shared_ptr<const Payload> payload,
                                      MessageStats& stats) {
  const Peer sender = transmission.sender;
  const bool has_values = payload && !payload->values.empty();
  if (!has_values && (transmission.number > 0 || transmission.features == 0)) {
    return payload;
  }
  for (const std::uint32_t index : rules.forging) {
    const Fault& fault = rules.faults[index];
    if (fault.target.covers(sender, receiver) && fault.target.covers(sender) &&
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
              const std::shared_ptr<const Payload>& payload, MessageStats& stats) {
  if (rules.detail != MessageDetail::none) {
    stats.log.sent.push_back({id, rules.detail == MessageDetail::payloads ? payload : nullptr});
  }
}

} // namespace

bool Transmitter::survives(const LinkRules& rules, Step step, Peer sender, Peer receiver,
                           std::uint32_t number, MessageStats& stats) {
  return !any_drop_rule(rules, step, sender, receiver, number, [&](const DropRule& rule) {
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
                        std::shared_ptr<const Payload> payload, std::vector<Packet>& out,
                        MessageStats& stats) {
  const Step step = transmission.step;
  const Peer sender = transmission.sender;
  const Transmission::Frame* frame = transmission.frame;
  Transit message =
      frame == nullptr
          ? Transit{rules.draws, memories_, step, 1}
          : Transit{rules.draws, memories_, static_cast<std::uint64_t>(frame->time.count()),
                    static_cast<std::uint64_t>(rules.step_length.count())};
  const std::uint64_t latest =
      frame == nullptr ? never : static_cast<std::uint64_t>(latest_time.count());
  const auto latency = static_cast<std::uint64_t>(
      rules.radio.latency ? message.ticks(rules.radio.latency->steps) : 0);
  message.payload = std::move(payload);
  if (frame != nullptr && frame->is_over_limit) {
    message.dropped = Cause::overflow;
  }
  std::vector<std::pair<Transit, std::size_t>> duplicates; // With the next fault that each meets.
  for (std::size_t next = 0, copy = 0;; std::tie(message, next) = std::move(duplicates[copy++])) {
    const MessageId id{sender.id, receiver.id, step, transmission.number,
                       static_cast<std::uint32_t>(copy)};
    for (; next < rules.in_transit.size() && !message.dropped; ++next) {
      const std::uint32_t index = rules.in_transit[next];
      const Fault& fault = rules.faults[index];
      if (!fault.target.covers(sender, receiver)) {
        continue;
      }
      const DrawKey key = for_message(fault.key(step, sender.id, receiver.id, id.copy), id.number);
      message.meet(index, key);
      if (rules.draws.chance(key, fault.p) && kind_as<TransitFault>(fault).apply(fault, message)) {
        stats.count_hits(index);
      }
      if (std::exchange(message.duplicate, false)) {
        duplicates.emplace_back(message, next + 1);
        ++stats.duplicated;
      }
    }
    log_sent(rules, id, message.payload, stats);
    if (message.dropped) {
      stats.count_drop(Drop::of(id, *message.dropped));
    } else {
      const std::uint64_t due =
          std::min(std::clamp(message.due, message.now(), latest) + latency, latest);
      out.push_back(
          {sender.id, receiver.id, step, id.number, id.copy, due, std::move(message.payload)});
    }
    if (copy == duplicates.size()) {
      return;
    }
  }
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

void Transmitter::send(const LinkRules& rules, const Transmission& transmission,
                       std::vector<Packet>& out, MessageStats& stats) {
  if (!memories_.empty() && std::exchange(pruned_at_, transmission.step) != transmission.step) {
    std::erase_if(memories_,
                  [&](const auto& entry) { return entry.second.expires <= transmission.step; });
  }
  std::shared_ptr<const Payload> payload;
  if (transmission.payload != nullptr) {
    payload = share(transmission);
  }
  for (const Peer& peer : transmission.peers) {
    std::shared_ptr<const Payload> said = forged(rules, transmission, peer, payload, stats);
    if (said && gets_through(rules, transmission.step, transmission.sender, peer, stats,
                             transmission.number)) {
      carry(rules, transmission, peer, std::move(said), out, stats);
    } else if (said) {
      log_sent(rules, {transmission.sender.id, peer.id, transmission.step, transmission.number},
               said, stats);
    }
  }
}

std::optional<Packet> Transmitter::send_to(AgentId receiver, const LinkRules& rules,
                                           Transmission transmission, std::vector<Packet>& out,
                                           MessageStats& stats) {
  transmission.peers = std::ranges::equal_range(transmission.peers, receiver, {}, &Peer::id);
  if (!transmission.peers.empty()) {
    send(rules, transmission, out, stats);
    return std::nullopt;
  }
  const Packet packet{.from = transmission.sender.id,
                      .to = receiver,
                      .sent = transmission.step,
                      .number = transmission.number,
                      .due = transmission.step,
                      .payload = share(transmission)};
  ++stats.sent;
  log_sent(rules, packet.id(), packet.payload, stats);
  if (receiver == packet.from) {
    return packet;
  }
  stats.count_drop(Drop::of(packet.id(), Cause::out_of_range));
  return std::nullopt;
}

} // namespace covey
