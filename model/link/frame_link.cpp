#include "model/link/frame_link.hpp"

#include "model/link/addresses.hpp"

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
                     std::span<const LinkQuality> links) {
  if (const auto step = static_cast<Step>(now / rules_.step_length); step_ != step) {
    step_ = step;
    sent_in_step_ = 0;
  }
  sent_in_step_ = sent_in_step_ % DrawKey::last_message + 1;
  const auto payload = std::make_shared<const Payload>(Payload{.data = std::string{frame}});
  capture(now, {sender.id, 0, step_, sent_in_step_}, payload, stats);
  rules_.begin_time(now);
  const Transmission::Frame details{now, payload, !is_within_limit(now)};
  const Transmission transmission{.step = step_,
                                  .sender = sender,
                                  .peers = peers,
                                  .payload = payload.get(),
                                  .number = sent_in_step_,
                                  .frame = &details,
                                  .links = links};
  const AgentId receiver = mac_addresses.agent_at(frame.substr(0, 6), agents_);
  if (receiver == 0) {
    transmitter_.send(rules_, transmission, out, stats);
  } else if (receiver != sender.id) {
    transmitter_.send_to(receiver, rules_, transmission, out, stats);
  }
  if (receiver != sender.id && transmission.takes_air(rules_.radio)) {
    accept(Transmitter::overheard_by(sender.id, rules_, transmission), stats);
  }
}

void FrameLink::accept(Packet packet, MessageStats& stats) {
  if (air_) {
    const Time due = packet.due.time();
    air_->add(due, std::move(packet));
  } else if (packet.payload) {
    hold(std::move(packet), stats);
  }
}

void FrameLink::hold(Packet packet, MessageStats& stats) {
  held_.size() < limits::held_messages ? held_.push(std::move(packet))
                                       : packet.drop(Cause::overflow, stats);
}

void FrameLink::use_air_until(Time end, MessageStats& stats) {
  if (!air_) {
    return;
  }
  SharedAir::Passed passed;
  air_->run_until(end, passed, stats);
  for (auto& [time, packet] : passed) {
    packet.due = Due::at(time);
    hold(std::move(packet), stats);
  }
}

std::optional<Time> FrameLink::next_due() const {
  if (held_.empty()) { // Otherwise those are earlier than all that is on the air.
    return air_ ? air_->next_event() : std::nullopt;
  }
  return held_.top().due.time();
}

std::optional<Packet> FrameLink::deliver(Time now, MessageStats& stats) {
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
  capture(now, packet.id(), packet.payload, stats);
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
  if (air_) {
    air_->discard(Cause::crash, stats);
  }
  latest_.clear();
  transmitter_.reset();
}

void FrameLink::capture(Time now, const MessageId& id, std::shared_ptr<const Payload> payload,
                        MessageStats& stats) const {
  if (rules_.detail != MessageDetail::none) {
    const auto size = static_cast<std::uint32_t>(payload->data.size());
    MessageLog::Frame& frame = stats.log.frames.emplace_back(
        MessageLog::Frame{.time = now, .id = id, .size = size, .payload = std::move(payload)});
    if (rules_.detail == MessageDetail::fates) {
      frame.keep_only_headers();
    }
  }
}

} // namespace covey
