#include "network/worker/peer_exchange.hpp"

#include <algorithm>

#include "model/limits.hpp"
#include "network/codec.hpp"
#include "network/worker/lockstep_exchange.hpp"
#include "network/worker/realtime_exchange.hpp"

namespace covey {

std::unique_ptr<PeerExchange> PeerExchange::make(const Parts& parts) {
  if (parts.welcome.period_ms() > 0) {
    return std::make_unique<RealtimeExchange>(parts);
  }
  return std::make_unique<LockstepExchange>(parts);
}

PeerExchange::PeerExchange(const Parts& parts)
    : port_(parts.port), turns_(parts.turns), stats_(parts.stats), fabric_(parts.fabric),
      run_(parts.welcome.run()), seal_(parts.welcome.seal()), self_(parts.welcome.first()),
      step_(parts.welcome.step()), arrived_(parts.count) {}

void PeerExchange::open(const pb::Turn& turn) {
  step_ = turn.step();
  std::erase_if(outgoing_, [&](const auto& entry) {
    return !std::ranges::binary_search(turn.routes(), entry.first, {}, &pb::Turn::Route::worker);
  });
  // A contact that lasts keeps its batch's memory.
  for (const pb::Turn::Route& route : turn.routes()) {
    Outgoing& out = outgoing_[route.worker()];
    out.route = route;
    out.head.set_run(run_);
    out.head.set_step(step_);
    out.head.set_worker(self_);
    out.head.set_count(static_cast<std::uint32_t>(arrived_.size()));
    out.head.set_ticket(route.ticket());
  }
}

void PeerExchange::post(const Packet& packet) {
  if (packet.is_announcement()) {
    for (auto& [worker, out] : outgoing_) {
      if (!out.route.only_robots()) {
        codec_.append(packet, out.packets);
      }
    }
    return;
  }
  const auto out = outgoing_.find(turns_.host_of(index_of(packet.from), packet.to));
  out != outgoing_.end() ? codec_.append(packet, out->second.packets) : on_no_route(packet);
}

void PeerExchange::send() {
  for (auto& [worker, out] : outgoing_) {
    if (out.route.only_robots()) {
      continue;
    }
    stamp(out.head);
    port_.send(out.route, out.head, out.packets);
    out.packets.clear();
    if (out.packets.capacity() > limits::mebibyte) {
      out.packets.shrink_to_fit();
    }
  }
}

std::vector<std::pair<WorkerId, Time>> PeerExchange::send_frames(std::span<const Packet> packets,
                                                                 bool to_self) {
  std::map<std::pair<WorkerId, Step>, std::vector<const Packet*>> batches;
  for (const Packet& packet : packets) {
    if (!packet.is_announcement()) {
      batches[{turns_.host_of(index_of(packet.from), packet.to), packet.sent}].push_back(&packet);
      continue;
    }
    for (const auto& [worker, out] : outgoing_) {
      if (out.route.has_robots() && (to_self || worker != self_)) {
        batches[{worker, packet.sent}].push_back(&packet);
      }
    }
  }
  std::vector<std::pair<WorkerId, Time>> sent;
  for (const auto& [key, batch] : batches) {
    if (send_frames_to(key.first, batch)) {
      sent.emplace_back(key.first, std::ranges::min(batch, {}, &Packet::due)->due.time());
    }
  }
  return sent;
}

bool PeerExchange::send_frames_to(WorkerId worker, std::span<const Packet* const> packets) {
  const auto out = outgoing_.find(worker);
  if (out == outgoing_.end()) {
    std::ranges::for_each(packets, [&](const Packet* packet) { on_no_route(*packet); });
    return false;
  }
  pb::PeerBatch head = out->second.head;
  head.set_frames(true);
  head.set_step(packets.front()->sent);
  std::string bytes;
  for (const Packet* packet : packets) {
    codec_.append(*packet, bytes);
  }
  if (port_.send(out->second.route, head, bytes)) {
    return true;
  }
  for (const Packet* packet : packets) {
    packet->drop(Cause::overflow, stats_);
  }
  return false;
}

void PeerExchange::collect() {
  for (int frames = 0; frames < Socket::frames_per_read && (on_frame || !complete()); ++frames) {
    std::string_view bytes;
    const Socket::Got got = port_.inbox().receive(bytes);
    if (got == Socket::Got::nothing) {
      return;
    }
    std::optional<Batch> batch = got == Socket::Got::message ? unpack(bytes) : std::nullopt;
    if (batch && batch->head.frames() && on_frame) {
      std::ranges::for_each(batch->packets, on_frame);
      ++frame_batches_[batch->head.worker()];
    } else if (!batch || batch->head.frames() || !admit(std::move(*batch))) {
      count_refused();
    }
  }
}

void PeerExchange::use_media_until(Time end) {
  if (fabric_ == nullptr) {
    return;
  }
  for (Packet& packet : std::exchange(for_media_, {})) {
    fabric_->add(std::move(packet));
  }
  for (Packet& packet : fabric_->run_until(end, stats_)) {
    arrived_[index_of(packet.to)].push_back(std::move(packet));
  }
}

std::optional<PeerExchange::Batch> PeerExchange::unpack(std::string_view bytes) {
  Batch batch;
  const pb::PeerBatch& head = batch.head;
  if (!codec_.read_head(bytes, batch.head) || head.run() != run_ ||
      head.ticket() != ticket_for(seal_, head.worker(), head.count())) {
    return std::nullopt;
  }
  try {
    batch.packets = codec_.read_packets(bytes, head);
  } catch (const MalformedMessage&) {
    return std::nullopt;
  }
  const auto fits = [&](const Packet& packet) {
    return (index_of(packet.to) < arrived_.size() ||
            (fabric_ != nullptr && packet.is_announcement())) &&
           packet.from - head.worker() < head.count() &&
           (fabric_ != nullptr ? fabric_->fits(packet) : packet.network == 0);
  };
  return std::ranges::all_of(batch.packets, fits) ? std::optional{std::move(batch)} : std::nullopt;
}

} // namespace covey
