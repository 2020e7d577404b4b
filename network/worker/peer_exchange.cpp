#include "network/worker/peer_exchange.hpp"

#include <algorithm>

#include "network/batch_codec.hpp"
#include "network/codec.hpp"

namespace covey {

namespace {

// The wall clock, since no other means the same on two machines.
std::uint64_t now_us() {
  return static_cast<std::uint64_t>(std::chrono::system_clock::now().time_since_epoch() /
                                    std::chrono::microseconds{1});
}

} // namespace

PeerExchange::PeerExchange(PeerPort& port, const Turns& turns, MessageStats& stats,
                           const pb::Welcome& welcome, std::uint32_t count)
    : port_(port), turns_(turns), stats_(stats),
      period_us_(welcome.period_ms() * std::uint64_t{1000}), run_(welcome.run()),
      seal_(welcome.seal()), self_(welcome.first()), step_(welcome.step()), arrived_(count) {}

void PeerExchange::open(const pb::Turn& turn) {
  open_ = true;
  step_ = turn.step();
  std::erase_if(contacts_, [&](const auto& entry) {
    return !std::ranges::binary_search(turn.routes(), entry.first, {}, &pb::Turn::Route::worker);
  });
  // A contact that lasts keeps its batch's memory.
  for (const pb::Turn::Route& route : turn.routes()) {
    Contact& contact = contacts_[route.worker()];
    contact.route = route;
    contact.heard = false;
    contact.outgoing.clear_packets();
    contact.outgoing.set_run(run_);
    contact.outgoing.set_step(step_);
    contact.outgoing.set_worker(self_);
    contact.outgoing.set_count(static_cast<std::uint32_t>(arrived_.size()));
    contact.outgoing.set_ticket(route.ticket());
  }
  missing_ = period_us_ > 0 ? 0 : contacts_.size();
  for (const auto& [worker, batch] : early_) {
    refused_ += apply(batch) ? 0 : 1;
  }
  early_.clear();
}

void PeerExchange::post(const Packet& packet) {
  const auto contact = contacts_.find(turns_.host_of(packet.from - self_, packet.to));
  if (contact != contacts_.end()) {
    encode(packet, contact->second.outgoing);
  } else {
    require(period_us_ > 0, "a peer has no route");
    stats_.count_drop({packet.from, packet.to, packet.sent, Cause::crash}); // It is still starting.
  }
}

void PeerExchange::send() {
  for (auto& [worker, contact] : contacts_) {
    contact.outgoing.set_sent_at_us(period_us_ > 0 ? now_us() : 0);
    port_.send(contact.route, contact.outgoing);
  }
}

void PeerExchange::collect() {
  for (int frames = 0; frames < Socket::frames_per_read; ++frames) {
    const Socket::Got got = port_.inbox().receive(incoming_);
    if (got == Socket::Got::nothing) {
      return;
    }
    if (got == Socket::Got::garbage || !admit(incoming_)) {
      ++refused_;
    } else if (period_us_ == 0 && open_ && complete()) {
      return;
    }
  }
}

std::vector<WorkerId> PeerExchange::missing() const {
  std::vector<WorkerId> workers;
  for (const auto& [worker, contact] : contacts_) {
    if (!contact.heard && !complete()) {
      workers.push_back(worker);
    }
  }
  return workers;
}

void PeerExchange::close(pb::Report& report) {
  report.mutable_latencies_us()->Assign(latencies_us_.begin(), latencies_us_.end());
  latencies_us_.clear();
  open_ = false;
  ++step_;
}

bool PeerExchange::admit(const pb::PeerBatch& batch) {
  if (batch.run() != run_ || batch.ticket() != ticket_for(seal_, batch.worker(), batch.count()) ||
      (period_us_ == 0 && batch.step() != step_)) {
    return false;
  }
  return open_ || period_us_ > 0 ? apply(batch) : early_.emplace(batch.worker(), batch).second;
}

bool PeerExchange::apply(const pb::PeerBatch& batch) {
  const auto contact = contacts_.find(batch.worker());
  if (period_us_ == 0 && (contact == contacts_.end() || contact->second.heard)) {
    return false;
  }
  std::vector<Packet> packets;
  try {
    packets = decode(batch);
  } catch (const MalformedMessage&) {
    return false;
  }
  if (!std::ranges::all_of(packets,
                           [&](const Packet& packet) { return may_cross(packet, batch); })) {
    return false;
  }
  for (Packet& packet : packets) {
    keep(std::move(packet), batch.sent_at_us());
  }
  if (period_us_ == 0) {
    contact->second.heard = true;
    --missing_;
  }
  return true;
}

// In real time the turn that named the two as peers may be long gone, or skipped.
bool PeerExchange::may_cross(const Packet& packet, const pb::PeerBatch& batch) const {
  const std::size_t i = packet.to - self_;
  return i < arrived_.size() && packet.due >= packet.sent &&
         packet.from - batch.worker() < batch.count() &&
         (period_us_ > 0 || turns_.host_of(i, packet.from) == batch.worker());
}

void PeerExchange::keep(Packet packet, std::uint64_t sent_at_us) {
  std::vector<Packet>& inbox = arrived_[packet.to - self_];
  if (period_us_ > 0 && inbox.size() >= limits::held_messages) {
    stats_.count_drop({packet.from, packet.to, packet.sent, Cause::overflow});
    return;
  }
  if (period_us_ > 0 && sent_at_us > 0) {
    const std::uint64_t latency =
        std::max(now_us(), sent_at_us) - sent_at_us + (packet.due - packet.sent) * period_us_;
    latencies_us_.push_back(static_cast<std::uint32_t>(
        std::min<std::uint64_t>(latency, std::numeric_limits<std::uint32_t>::max())));
  }
  inbox.push_back(std::move(packet));
}

} // namespace covey
