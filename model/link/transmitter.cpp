#include "model/link/transmitter.hpp"

#include <algorithm>
#include <bit>

#include "model/link/drop_rules.hpp"

namespace covey {
namespace {

// Whether a Gilbert-Elliott link is in its bad state. A step's draw either fixes the state or ties
// it to the step before, so looking back to the last fixing draw needs no memory per link.
bool in_burst(const Draws& draws, const Fault& fault, Step step, AgentId from, AgentId to) {
  const double enter = fault.p;
  const double stay = 1 - 1 / fault.length;
  bool inverted = false;
  for (Step at = step + 1; enter > 0 && at > fault.from; --at) {
    const double draw = to_unit(draws.block(fault.key(at - 1, from, to)).first);
    const bool bad_after_good = draw < enter;
    const bool bad_after_bad = draw < stay;
    if (bad_after_good == bad_after_bad) {
      return bad_after_good != inverted;
    }
    inverted = inverted != bad_after_good;
  }
  return inverted; // Links are good before the fault begins.
}

Payload with_flipped_bit(Payload payload, std::size_t bit) {
  constexpr std::size_t value_bits = 64;
  if (bit < payload.values.size() * value_bits) {
    double& value = payload.values[bit / value_bits];
    value = std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) ^ (1ULL << bit % value_bits));
  } else {
    bit -= payload.values.size() * value_bits;
    char& byte = payload.data[bit / 8];
    byte = static_cast<char>(static_cast<unsigned char>(byte) ^ (1U << bit % 8));
  }
  return payload;
}

} // namespace

/// One message's way through the radio and the faults.
class Transmitter::Passage {
public:
  Passage(Transmitter& owner, const LinkRules& rules, const Broadcast& broadcast, Peer receiver,
          MessageStats& stats)
      : owner_(owner), rules_(rules), broadcast_(broadcast), receiver_(receiver), stats_(stats),
        step_(broadcast.step), from_(broadcast.sender.id), to_(receiver.id) {}

  void run(std::shared_ptr<const Payload> payload, std::vector<Packet>& out) {
    each(FaultKind::liar, [&](const Fault& fault) { return lie(fault, payload); });
    if (!payload || !gets_through(rules_, step_, broadcast_.sender, receiver_, stats_)) {
      return;
    }
    std::uint32_t duplicates = 0;
    each(FaultKind::duplicate, [&](const Fault& fault) {
      const bool fired = fires(fault);
      duplicates += fired ? 1 : 0;
      return fired;
    });
    stats_.duplicated += duplicates;
    for (std::uint32_t copy = 0; copy <= duplicates; ++copy) {
      carry({from_, to_, step_, step_, copy, payload}, out);
    }
  }

private:
  /// Calls `apply` for each fault of a kind that is aimed at this message; true counts as a hit.
  template <class Apply>
  void each(FaultKind kind, Apply apply) {
    if (!rules_.has(kind)) {
      return;
    }
    for (const std::uint32_t index : rules_.active) {
      const Fault& fault = rules_.faults[index];
      if (fault.kind != kind) {
        continue;
      }
      const bool targeted = fault.target.covers(broadcast_.sender, receiver_) &&
                            (kind != FaultKind::liar || fault.target.covers(broadcast_.sender));
      if (targeted && apply(fault)) {
        stats_.count_hits(index);
      }
    }
  }

  bool fires(const Fault& fault, std::uint32_t copy = 0) const {
    return rules_.draws.chance(fault.key(step_, from_, to_, copy), fault.p);
  }

  /// A word for the size of an effect, independent of whether it fires.
  std::uint64_t extent(const Fault& fault, std::uint32_t copy = 0) const {
    return rules_.draws.block(fault.key(step_, from_, to_, copy)).second;
  }

  bool lie(const Fault& fault, std::shared_ptr<const Payload>& payload) const {
    if (!fires(fault)) {
      return false;
    }
    Payload lie = payload ? *payload : Payload{};
    lie.values.assign(lie.values.empty() ? broadcast_.features : lie.values.size(),
                      fault.value.value_or(0));
    payload = std::make_shared<const Payload>(std::move(lie));
    return true;
  }

  void carry(Packet packet, std::vector<Packet>& out) {
    std::uint64_t due = step_;
    bool overflowed = false;
    each(FaultKind::bandwidth, [&](const Fault& fault) {
      if (overflowed || !fires(fault, packet.copy)) {
        return false;
      }
      const std::optional<std::uint64_t> leaves = enqueue(fault, packet.payload->bytes());
      overflowed = !leaves;
      due = std::max(due, leaves.value_or(0));
      return leaves != step_;
    });
    if (overflowed) {
      stats_.count_drop({from_, to_, step_, Cause::bandwidth});
      return;
    }
    const auto hold = [&](const Fault& fault, std::int64_t least, std::int64_t most) {
      if (!fires(fault, packet.copy)) {
        return false;
      }
      const auto choices = static_cast<std::uint32_t>(most - least + 1);
      const std::int64_t steps = least + to_index(extent(fault, packet.copy), choices);
      due += static_cast<std::uint64_t>(std::max<std::int64_t>(steps, 0));
      return steps > 0;
    };
    each(FaultKind::delay, [&](const Fault& fault) {
      const std::int64_t mean = fault.steps;
      return hold(fault, mean - fault.jitter, mean + fault.jitter);
    });
    // Held for one step only, it would share an inbox with its successor and still come first.
    each(FaultKind::reorder, [&](const Fault& fault) { return hold(fault, 2, fault.steps); });
    each(FaultKind::corrupt, [&](const Fault& fault) { return corrupt(fault, packet); });
    packet.due = static_cast<Step>(std::min<std::uint64_t>(due, never));
    out.push_back(std::move(packet));
  }

  /// The step at which a message's last byte leaves the link's queue; none if that is full.
  std::optional<std::uint64_t> enqueue(const Fault& fault, std::size_t size) {
    const auto index = static_cast<std::uint32_t>(&fault - rules_.faults.all().data());
    std::uint64_t& queue_end = owner_.queue_ends_[{index, to_}];
    const std::uint64_t now = std::uint64_t{step_} * fault.bytes;
    const std::uint64_t end = std::max(queue_end, now) + std::max<std::size_t>(size, 1);
    if (end > now + fault.bytes + fault.queue) {
      return std::nullopt;
    }
    queue_end = end;
    return (end - 1) / fault.bytes;
  }

  bool corrupt(const Fault& fault, Packet& packet) const {
    const auto bits = static_cast<std::uint32_t>(packet.payload->bytes() * 8);
    if (bits == 0 || !fires(fault, packet.copy)) {
      return false;
    }
    packet.payload = std::make_shared<const Payload>(
        with_flipped_bit(*packet.payload, to_index(extent(fault, packet.copy), bits)));
    return true;
  }

  Transmitter& owner_;
  const LinkRules& rules_;
  const Broadcast& broadcast_;
  Peer receiver_;
  MessageStats& stats_;
  Step step_;
  AgentId from_;
  AgentId to_;
};

bool Transmitter::survives(const LinkRules& rules, Step step, Peer sender, Peer receiver,
                           MessageStats& stats) {
  const auto drop = [&](Cause cause, std::optional<std::uint32_t> fault) {
    stats.count_drop({sender.id, receiver.id, step, cause});
    if (fault) {
      stats.count_hits(*fault);
    }
    return true;
  };
  const auto strikes = [&](const DropRule& rule) {
    return rules.draws.chance(rule.key, rule.chance) && drop(rule.cause, rule.fault);
  };
  const auto bursts = [&](std::uint32_t index) {
    const Fault& fault = rules.faults[index];
    if (fault.kind != FaultKind::burst_loss || !fault.target.covers(sender, receiver)) {
      return false;
    }
    const bool bad = in_burst(rules.draws, fault, step, sender.id, receiver.id);
    const double draw = to_unit(rules.draws.block(fault.key(step, sender.id, receiver.id)).second);
    return draw < (bad ? fault.bad_loss : fault.good_loss) && drop(Cause::burst_loss, index);
  };
  return !any_drop_rule(rules, step, sender, receiver, strikes) &&
         (!rules.has(FaultKind::burst_loss) || std::ranges::none_of(rules.active, bursts));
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
  std::erase_if(queue_ends_, [&](const auto& entry) {
    return entry.second <= std::uint64_t{broadcast.step} * rules.faults[entry.first.first].bytes;
  });
  std::shared_ptr<const Payload> payload;
  if (broadcast.payload != nullptr) {
    payload = share(*broadcast.payload);
  }
  for (const Peer& peer : broadcast.peers) {
    Passage{*this, rules, broadcast, peer, stats}.run(payload, out);
  }
}

} // namespace covey
