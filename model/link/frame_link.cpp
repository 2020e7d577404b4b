#include "model/link/frame_link.hpp"

#include "model/link/addresses.hpp"
#include "model/networks/fabric.hpp"

namespace covey {

bool FrameLink::is_within_limit(Time now) {
  if (const std::int64_t second = now / std::chrono::seconds{1}; second_ != second) {
    second_ = second;
    sent_in_second_ = 0;
  }
  return ++sent_in_second_ <= frames_per_second_;
}

void FrameLink::send(Time now, Peer sender, std::span<const Peer> peers, std::string_view frame,
                     std::vector<Packet>& out, MessageStats& stats,
                     std::span<const LinkQuality> links, NetworkId network) {
  if (const auto step = static_cast<Step>(now / rules_.step_length); step_ != step) {
    step_ = step;
    sent_in_step_ = 0;
  }
  sent_in_step_ = sent_in_step_ % DrawKey::last_message + 1;
  const auto payload = std::make_shared<const Payload>(Payload{.data = std::string{frame}});
  capture(now, {sender.id, 0, step_, sent_in_step_}, network, payload, stats);
  const Transmission::Frame details{now, payload};
  const Transmission transmission{.step = step_,
                                  .sender = sender,
                                  .peers = peers,
                                  .payload = payload.get(),
                                  .number = sent_in_step_,
                                  .frame = &details,
                                  .links = links,
                                  .refusal = is_within_limit(now) ? std::nullopt
                                                                  : std::optional{Cause::overflow}};
  Fabric* fabric = rules_.fabric;
  const Subnet subnet = fabric == nullptr
                            ? Subnet{agents_}
                            : Subnet{fabric->networks().at(network - 1U).subnet, agents_};
  const AgentId receiver = subnet.agent_at(frame.substr(0, 6));
  Transmitter& transmitter = transmitters_[network];
  if (receiver == sender.id) {
    return;
  }
  if (fabric != nullptr) {
    if (std::optional<Packet> own =
            fabric->send(network, receiver, transmission, transmitter, out, stats)) {
      accept(std::move(*own), stats);
    }
    return;
  }
  rules_.begin_time(now);
  if (receiver == 0) {
    transmitter.send(rules_, transmission, out, stats);
  } else {
    transmitter.send_to(receiver, rules_, transmission, out, stats);
  }
  if (transmission.takes_air(rules_.radio)) {
    accept(Transmitter::overheard_by(sender.id, rules_, transmission), stats);
  }
}

void FrameLink::accept(Packet packet, MessageStats& stats) {
  const NetworkId network = packet.network;
  if (const std::optional<SharedChannel>& channel =
          (rules_.fabric != nullptr ? rules_.fabric->rules(network) : rules_).radio.channel) {
    const Time due = packet.due.time();
    channels_.try_emplace(network, *channel, Time{}).first->second.add(due, std::move(packet));
  } else if (packet.payload) {
    hold(std::move(packet), stats);
  }
}

void FrameLink::hold(Packet packet, MessageStats& stats) {
  held_.size() < limits::held_messages ? held_.push(std::move(packet))
                                       : packet.drop(Cause::overflow, stats);
}

void FrameLink::use_air_until(Time end, MessageStats& stats) {
  SharedAir::Passed passed;
  for (auto& [network, air] : channels_) {
    air.run_until(end, passed, stats);
  }
  for (auto& [time, packet] : passed) {
    packet.due = Due::at(time);
    hold(std::move(packet), stats);
  }
}

std::optional<Time> FrameLink::next_due() const {
  std::optional<Time> next;
  if (!held_.empty()) {
    next = held_.top().due.time();
  }
  for (const auto& [network, air] : channels_) {
    if (const std::optional<Time> event = air.next_event()) {
      next = std::min(*event, next.value_or(*event));
    }
  }
  return next;
}

std::size_t FrameLink::held() const {
  std::size_t count = held_.size();
  for (const auto& [network, air] : channels_) {
    count += air.held();
  }
  return count;
}

float FrameLink::take_air_load() {
  float load = 0;
  for (auto& [network, air] : channels_) {
    load = std::max(load, air.take_load(rules_.step_length));
  }
  return load;
}

std::optional<Packet> FrameLink::deliver(Time now, MessageStats& stats) {
  for (; rules_.fabric != nullptr && !held_.empty() && held_.top().due.time() <= now &&
         !rules_.fabric->port(held_.top().network, held_.top().to).has_carrier;
       held_.pop()) {
    held_.top().drop(Cause::no_carrier, stats);
  }
  if (held_.empty() || held_.top().due.time() > now) {
    return std::nullopt;
  }
  Packet packet = held_.top();
  held_.pop();
  ++stats.delivered;
  heard_.push_back(packet.from);
  if (packet.rssi()) {
    Packet& latest = latest_.try_emplace(packet.from, packet).first->second;
    latest = IsLater{}(packet, latest) ? packet : latest;
  }
  if (rules_.detail != MessageDetail::none) {
    stats.log.delivered.push_back(packet.id());
  }
  capture(now, packet.id(), packet.network, packet.payload, stats);
  return packet;
}

std::vector<AgentId> FrameLink::take_heard() {
  std::ranges::sort(heard_);
  return std::exchange(heard_, {});
}

void FrameLink::forget_senders_but(std::span<const Peer> peers) {
  std::erase_if(latest_, [&](const auto& entry) {
    return !std::ranges::binary_search(peers, entry.first, {}, &Peer::id);
  });
}

std::vector<Message> FrameLink::latest_frames() const {
  static const Payload nothing;
  std::vector<Message> messages;
  messages.reserve(latest_.size());
  for (const auto& [sender, packet] : latest_) {
    messages.push_back({sender, packet.sent, nothing, packet.rssi()});
  }
  return messages;
}

void FrameLink::crash(MessageStats& stats) {
  for (; !held_.empty(); held_.pop()) {
    held_.top().drop(Cause::crash, stats);
  }
  for (auto& [network, air] : channels_) {
    air.discard(Cause::crash, stats);
  }
  latest_.clear();
  for (auto& [network, transmitter] : transmitters_) {
    transmitter.forget_links();
  }
}

void FrameLink::capture(Time now, const MessageId& id, NetworkId network,
                        std::shared_ptr<const Payload> payload, MessageStats& stats) const {
  if (rules_.detail != MessageDetail::none) {
    const auto size = static_cast<std::uint32_t>(payload->data.size());
    MessageLog::Frame& frame = stats.log.frames.emplace_back(MessageLog::Frame{
        .time = now, .id = id, .size = size, .payload = std::move(payload), .network = network});
    if (rules_.detail == MessageDetail::fates) {
      frame.keep_only_headers();
    }
  }
}

} // namespace covey
