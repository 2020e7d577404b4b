#include "network/worker/peer_exchange.hpp"

#include <algorithm>

#include "network/batch_codec.hpp"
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
    : port_(parts.port), turns_(parts.turns), stats_(parts.stats), run_(parts.welcome.run()),
      seal_(parts.welcome.seal()), self_(parts.welcome.first()), step_(parts.welcome.step()),
      arrived_(parts.count) {}

void PeerExchange::open(const pb::Turn& turn) {
  step_ = turn.step();
  std::erase_if(outgoing_, [&](const auto& entry) {
    return !std::ranges::binary_search(turn.routes(), entry.first, {}, &pb::Turn::Route::worker);
  });
  // A contact that lasts keeps its batch's memory.
  for (const pb::Turn::Route& route : turn.routes()) {
    Outgoing& out = outgoing_[route.worker()];
    out.route = route;
    out.batch.clear_packets();
    out.batch.set_run(run_);
    out.batch.set_step(step_);
    out.batch.set_worker(self_);
    out.batch.set_count(static_cast<std::uint32_t>(arrived_.size()));
    out.batch.set_ticket(route.ticket());
  }
}

void PeerExchange::post(const Packet& packet) {
  const auto out = outgoing_.find(turns_.host_of(index_of(packet.from), packet.to));
  out != outgoing_.end() ? encode(packet, out->second.batch) : on_no_route(packet);
}

void PeerExchange::send() {
  for (auto& [worker, out] : outgoing_) {
    stamp(out.batch);
    port_.send(out.route, out.batch);
  }
}

void PeerExchange::collect() {
  for (int frames = 0; frames < Socket::frames_per_read && !complete(); ++frames) {
    const Socket::Got got = port_.inbox().receive(incoming_);
    if (got == Socket::Got::nothing) {
      return;
    }
    if (got == Socket::Got::garbage || incoming_.run() != run_ ||
        incoming_.ticket() != ticket_for(seal_, incoming_.worker(), incoming_.count()) ||
        !admit(incoming_)) {
      count_refused();
    }
  }
}

std::optional<std::vector<Packet>> PeerExchange::unpack(const pb::PeerBatch& batch) const {
  std::vector<Packet> packets;
  try {
    packets = decode(batch);
  } catch (const MalformedMessage&) {
    return std::nullopt;
  }
  const auto fits = [&](const Packet& packet) {
    return index_of(packet.to) < arrived_.size() && packet.due >= packet.sent &&
           packet.from - batch.worker() < batch.count();
  };
  return std::ranges::all_of(packets, fits) ? std::optional{std::move(packets)} : std::nullopt;
}

} // namespace covey
