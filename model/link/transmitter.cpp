#include "model/link/transmitter.hpp"

#include <algorithm>
#include <tuple>

#include "model/link/drop_rules.hpp"

namespace covey {
namespace {

/// What the forging faults make of a sender's payload, which is null for silence.
std::shared_ptr<const Payload> forged(const LinkRules& rules, const Broadcast& broadcast,
                                      Peer receiver, std::shared_ptr<const Payload> payload,
                                      MessageStats& stats) {
  const Peer sender = broadcast.sender;
  for (const std::uint32_t index : rules.forging) {
    const Fault& fault = rules.faults[index];
    if (fault.target.covers(sender, receiver) && fault.target.covers(sender) &&
        rules.draws.chance(fault.key(broadcast.step, sender.id, receiver.id), fault.p)) {
      payload = std::make_shared<const Payload>(
          kind_as<ForgeFault>(fault).forge(fault, payload.get(), broadcast.features));
      stats.count_hits(index);
    }
  }
  return payload;
}

} // namespace

bool Transmitter::survives(const LinkRules& rules, Step step, Peer sender, Peer receiver,
                           MessageStats& stats) {
  return !any_drop_rule(rules, step, sender, receiver, [&](const DropRule& rule) {
    if (!rules.draws.chance(rule.key, rule.chance)) {
      return false;
    }
    stats.count_drop({sender.id, receiver.id, step, rule.cause});
    if (rule.fault) {
      stats.count_hits(*rule.fault);
    }
    return true;
  });
}

void Transmitter::carry(const LinkRules& rules, const Broadcast& broadcast, Peer receiver,
                        std::shared_ptr<const Payload> payload, std::vector<Packet>& out,
                        MessageStats& stats) {
  const Step step = broadcast.step;
  const Peer sender = broadcast.sender;
  Transit message{rules.draws, memories_};
  message.payload = std::move(payload);
  message.due = step;
  std::vector<std::pair<Transit, std::size_t>> duplicates; // With the next fault that each meets.
  for (std::size_t next = 0, copy = 0;; std::tie(message, next) = std::move(duplicates[copy++])) {
    const auto number = static_cast<std::uint32_t>(copy);
    for (; next < rules.in_transit.size() && !message.dropped; ++next) {
      const std::uint32_t index = rules.in_transit[next];
      const Fault& fault = rules.faults[index];
      if (!fault.target.covers(sender, receiver)) {
        continue;
      }
      const DrawKey key = fault.key(step, sender.id, receiver.id, number);
      message.meet(index, key);
      if (rules.draws.chance(key, fault.p) && kind_as<TransitFault>(fault).apply(fault, message)) {
        stats.count_hits(index);
      }
      if (std::exchange(message.duplicate, false)) {
        duplicates.emplace_back(message, next + 1);
        ++stats.duplicated;
      }
    }
    if (message.dropped) {
      stats.count_drop({sender.id, receiver.id, step, *message.dropped});
    } else {
      const auto due = static_cast<Step>(std::clamp<std::uint64_t>(message.due, step, never));
      out.push_back({sender.id, receiver.id, step, due, number, std::move(message.payload)});
    }
    if (copy == duplicates.size()) {
      return;
    }
  }
}

std::shared_ptr<const Payload> Transmitter::share(const Payload& payload) {
  constexpr std::size_t most_kept = 16;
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

void Transmitter::send(const LinkRules& rules, const Broadcast& broadcast, std::vector<Packet>& out,
                       MessageStats& stats) {
  std::erase_if(memories_,
                [&](const auto& entry) { return entry.second.expires <= broadcast.step; });
  std::shared_ptr<const Payload> payload;
  if (broadcast.payload != nullptr) {
    payload = share(*broadcast.payload);
  }
  for (const Peer& peer : broadcast.peers) {
    std::shared_ptr<const Payload> said = forged(rules, broadcast, peer, payload, stats);
    if (said && gets_through(rules, broadcast.step, broadcast.sender, peer, stats)) {
      carry(rules, broadcast, peer, std::move(said), out, stats);
    }
  }
}

} // namespace covey
