#include "model/networks/fabric.hpp"

#include "model/link/lookahead.hpp"

namespace covey {
namespace {

/// What the MTU leaves out of a frame.
constexpr std::size_t ethernet_header_bytes = 14;
constexpr std::size_t vlan_tag_bytes = 4;

} // namespace

bool LinkRules::covers_air(const FaultTarget& target, Peer sender, Peer receiver) const {
  const NetworkSpec& from = fabric->networks()[senders_network - 1U];
  const NetworkSpec& to = fabric->networks()[network - 1U];
  if (is_direct(from)) {
    return target.covers(sender, receiver);
  }
  // An access point stands in for the agent at the far end.
  const auto access_point = [&](const NetworkSpec& spec, AgentId station, AgentId other) {
    const std::optional<std::uint32_t> number = fabric->port(spec.id, station).access_point;
    return number ? std::optional{Peer{other, spec.access_point_cells[*number]}} : std::nullopt;
  };
  const std::optional<Peer> up = access_point(from, sender.id, receiver.id);
  const std::optional<Peer> down = access_point(to, receiver.id, sender.id);
  return (up && target.covers(sender, *up)) || (down && target.covers(*down, receiver));
}

Fabric::Fabric(std::vector<NetworkSpec> networks, std::uint32_t agents, const LinkRules& rules,
               Traffic traffic)
    : networks_(std::move(networks)), traffic_(traffic), draws_(rules.draws),
      step_length_(rules.step_length), held_(agents) {
  for (const NetworkSpec& from : networks_) {
    for (const NetworkSpec& to : networks_) {
      if (from.subnet == to.subnet) {
        rules_[{from.id, to.id}] = rules_between(from, to, rules);
      }
    }
    if (std::unique_ptr<Medium> medium = from.kind->make_medium(
            from, {draws_.of_network(from.id), agents,
                   [this](const Medium::Frame& frame, Time now) { cross_wire(frame, now); }})) {
      media_[from.id] = std::move(medium);
    }
  }
}

LinkRules Fabric::rules_between(const NetworkSpec& from, const NetworkSpec& to, LinkRules rules) {
  const bool is_virtual = traffic_ == Traffic::virtual_frames;
  rules.draws = draws_.of_network(from.id);
  rules.fabric = this;
  rules.senders_network = from.id;
  rules.network = to.id;
  rules.radio = from.kind->for_sender(from);
  rules.frame_latency = frame_latency(rules.radio, step_length_, is_virtual);
  if (from.id != to.id) {
    const Radio second = to.kind->for_sender(to);
    rules.radio.loss = 1 - (1 - rules.radio.loss) * (1 - second.loss);
    rules.radio.latency = {rules.radio.latency.value_or(Duration{}).steps +
                           second.latency.value_or(Duration{}).steps};
    rules.frame_latency += frame_latency(second, step_length_, is_virtual);
  }
  return rules;
}

void Fabric::begin_step(Step step, const FaultPlan* faults,
                        std::shared_ptr<const Topology> topology) {
  for (auto& [ends, rules] : rules_) {
    if (faults != nullptr) {
      rules.faults = *faults;
    }
    rules.begin_step(step);
  }
  if (topology_ != topology) {
    topology_ = std::move(topology);
    now_ = std::max(now_, start_of(step, step_length_));
    for (const auto& [network, medium] : media_) {
      medium->follow((*topology_)[network], now_);
    }
  }
}

void Fabric::select_peers(const NetworkSpec& from, const NetworkSpec& to, AgentId sender,
                          std::span<const Peer> candidates) {
  peers_.clear();
  links_.clear();
  if (!port(from.id, sender).has_carrier) {
    return;
  }

  for (const Peer& peer : candidates) {
    const LinkQuality* link =
        is_direct(from) ? (*topology_)[from.id].link(sender - 1, peer.id - 1) : nullptr;
    if (port(to.id, peer.id).has_carrier &&
        (!is_direct(from) || (link != nullptr && from.kind->is_contact(from, *link)))) {
      peers_.push_back(peer);
      links_.push_back(link != nullptr ? *link : LinkQuality{});
    }
  }
}

/// `to` is null for a broadcast.
bool Fabric::needs_announcement(const NetworkSpec& from, const NetworkSpec* to) const {
  return std::ranges::any_of(media_, [&](const auto& medium) {
    const NetworkSpec& crossed = spec(medium.first);
    return &crossed == &from || (to == nullptr ? crossed.subnet == from.subnet : &crossed == to);
  });
}

std::optional<Packet> Fabric::send(NetworkId network, AgentId addressee, Transmission transmission,
                                   Transmitter& transmitter, std::vector<Packet>& out,
                                   MessageStats& stats) {
  const NetworkSpec& from = spec(network);
  const AgentId sender = transmission.sender.id;
  const NetworkSpec* home = network_in_subnet(networks_, from.subnet, addressee);
  const std::span<const Peer> candidates =
      addressee == 0 || from.radio.channel
          ? transmission.peers
          : std::span{std::ranges::equal_range(transmission.peers, addressee, {}, &Peer::id)};
  const std::optional<Cause> refusal = transmission.refusal;
  const auto refusal_by = [&](std::uint32_t mtu) {
    const bool fits = transmission.frame == nullptr ||
                      transmission.payload->bytes() <= mtu + ethernet_header_bytes + vlan_tag_bytes;
    return fits ? refusal : std::optional{Cause::too_big};
  };
  const std::size_t first = out.size();
  for (const NetworkSpec& to : networks_) {
    if (addressee == 0 ? to.subnet != from.subnet : &to != (home != nullptr ? home : &from)) {
      continue;
    }
    LinkRules& rules = rules_.at({from.id, to.id});
    if (transmission.frame != nullptr) {
      rules.begin_time(transmission.frame->time);
    }
    select_peers(from, to, sender, candidates);
    transmission.peers = peers_;
    transmission.links = links_;
    transmission.refusal = refusal_by(std::min(from.mtu, to.mtu));
    if (addressee == 0) {
      transmitter.send(rules, transmission, out, stats);
    } else {
      const bool lacks_carrier = !port(from.id, sender).has_carrier ||
                                 (home != nullptr && !port(to.id, addressee).has_carrier);
      transmission.if_no_peer = lacks_carrier ? Cause::no_carrier : Cause::out_of_range;
      transmitter.send_to(addressee, rules, transmission, out, stats);
    }
    if (transmission.takes_air(rules.radio)) {
      return Transmitter::overheard_by(sender, rules, transmission);
    }
  }
  // A liar speaks for an agent that is silent.
  if (transmission.payload == nullptr && out.size() > first) {
    transmission.payload = out[first].payload.get();
  }
  if (transmission.payload != nullptr && !refusal_by(from.mtu) &&
      port(network, sender).has_carrier &&
      needs_announcement(from, addressee == 0    ? nullptr
                               : home != nullptr ? home
                                                 : &from)) {
    out.push_back(
        Transmitter::overheard_by(0, rules(network), transmission).with_addressee(addressee));
  }
  return std::nullopt;
}

bool Fabric::fits(const Packet& packet) const {
  if (packet.network == 0 || packet.network > networks_.size()) {
    return false;
  }
  const AgentSet& members = spec(packet.network).members;
  return packet.is_announcement() ? has_media() && has_agent(members, packet.from) &&
                                        packet.addressee() <= held_.size() && !packet.payload
                                  : has_agent(members, packet.to);
}

bool Fabric::takes(const Packet& packet) const {
  if (packet.is_announcement() || media_.contains(packet.network)) {
    return true;
  }
  const NetworkSpec* from = network_in_subnet(networks_, spec(packet.network).subnet, packet.from);
  return from != nullptr && media_.contains(from->id);
}

// Controllers all send at a step's start. Real ones are not so in time with each other, so each
// gets a moment of its own in the step's first half.
Time Fabric::entry_time(const Packet& announcement) const {
  if (announcement.due.is_time()) {
    return announcement.due.time();
  }
  const Block bits = draws_.block({Purpose::send_time, announcement.sent, announcement.from});
  return start_of(announcement.due.step(), step_length_) +
         Time{to_wide_index(bits.first, static_cast<std::uint64_t>(step_length_.count() / 2))};
}

void Fabric::add(Packet packet) {
  const MessageId id{packet.from, 0, packet.sent, packet.number};
  std::shared_ptr<Journey>& journey = journeys_[id];
  if (!journey) {
    journey = std::make_shared<Journey>(ends_);
    journey->step_length = step_length_;
  }
  if (packet.is_announcement()) {
    entries_.emplace(entry_time(packet), id);
    journey->announcement = std::move(packet);
  } else {
    ++held_[packet.to - 1];
    ++all_held_;
    journey->hold(std::move(packet));
  }
}

void Fabric::enter(const std::shared_ptr<Journey>& journey) {
  const Packet& announcement = journey->announcement;
  const NetworkSpec& from = spec(announcement.network);
  std::size_t bytes = announcement.bytes_on_air();
  std::uint32_t mtu = from.mtu;
  if (traffic_ == Traffic::messages) {
    for (const auto& [network, medium] : media_) {
      mtu = spec(network).subnet == from.subnet ? std::min(mtu, spec(network).mtu) : mtu;
    }
    journey->frames = static_cast<std::uint32_t>((bytes + mtu - 1) / mtu);
  } else {
    bytes -= std::min(bytes, ethernet_header_bytes);
  }
  const auto medium = media_.find(from.id);
  for (std::uint32_t i = 0; i < journey->frames; ++i) {
    const Medium::Frame frame{journey, static_cast<std::uint32_t>(std::min<std::size_t>(
                                           bytes - std::size_t{i} * mtu, mtu))};
    medium == media_.end() ? cross_wire(frame, now_) : medium->second->send(frame, now_);
  }
}

void Fabric::cross_wire(const Medium::Frame& frame, Time now) {
  const NetworkSpec& from = spec(frame.journey->announcement.network);
  for (const NetworkSpec& to : networks_) {
    if (to.subnet != from.subnet ||
        (frame.addressee() != 0 && !has_agent(to.members, frame.addressee()))) {
      continue;
    }
    if (const auto medium = media_.find(to.id); medium == media_.end()) {
      frame.journey->settle(to.id, now, [](AgentId) { return std::optional{Fate{}}; });
    } else if (frame.bytes <= to.mtu) {
      medium->second->send_from_wire(frame, now);
    }
  }
}

std::vector<Packet> Fabric::run_until(Time end, MessageStats& stats) {
  while (has_media() && topology_) {
    Medium& first = *std::ranges::min_element(media_, {}, [](const auto& medium) {
                       return medium.second->next();
                     })->second;
    const Time entry = entries_.empty() ? Time::max() : entries_.begin()->first;
    if (std::min(entry, first.next()) >= end) {
      break;
    }
    now_ = std::max(now_, std::min(entry, first.next())); // In real time, a packet may be late.
    if (first.next() < entry) {
      first.run_next();
    } else if (const auto journey =
                   journeys_.extract(entries_.extract(entries_.begin()).value().second)) {
      enter(journey.mapped());
    }
  }
  now_ = std::max(now_, end);
  for (const auto& [cause, packet] : ends_.lost) {
    packet.drop(cause, stats);
    --held_[packet.to - 1];
  }
  for (const Packet& packet : ends_.arrived) {
    --held_[packet.to - 1];
  }
  all_held_ -= ends_.lost.size() + ends_.arrived.size();
  ends_.lost.clear();
  return std::exchange(ends_.arrived, {});
}

std::optional<Time> Fabric::next_event() const {
  Time next = entries_.empty() ? latest_time : entries_.begin()->first;
  for (const auto& [network, medium] : media_) {
    next = std::min(next, medium->next());
  }
  return all_held_ > 0 ? std::optional{next} : std::nullopt;
}

void Fabric::add_to_reply(AgentId agent, AgentReply& reply) {
  reply.held += held_[agent - 1];
  for (const auto& [network, medium] : media_) {
    const Time busy = std::min(medium->take_busy_time(agent, now_), step_length_);
    reply.air_load = std::max(reply.air_load, static_cast<float>(busy.count()) /
                                                  static_cast<float>(step_length_.count()));
  }
}

} // namespace covey
