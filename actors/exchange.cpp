#include "actors/exchange.hpp"

#include <algorithm>

#include "network/batch_codec.hpp"
#include "network/codec.hpp"

namespace covey {

Exchange::Exchange(PeerPort& port, const Turns& turns, const pb::Welcome& welcome)
    : port_(port), turns_(turns), run_(welcome.run()), self_(welcome.first()),
      agents_(welcome.agents()), step_(welcome.step()) {}

void Exchange::open(const pb::Turn& turn) {
  open_ = true;
  arrived_.resize(turns_.size());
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
  }
  missing_ = contacts_.size();
  for (const auto& [worker, batch] : early_) {
    refused_ += apply(batch) ? 0 : 1;
  }
  early_.clear();
}

void Exchange::post(const Packet& packet) {
  const auto contact = contacts_.find(turns_.host_of(packet.from - self_, packet.to));
  require(contact != contacts_.end(), "a peer has no route");
  encode(packet, contact->second.outgoing);
}

void Exchange::send() {
  for (const auto& [worker, contact] : contacts_) {
    port_.send(contact.route, contact.outgoing);
  }
}

void Exchange::collect() {
  for (int frames = 0; frames < Socket::frames_per_read; ++frames) {
    const Socket::Got got = port_.inbox().receive(incoming_);
    if (got == Socket::Got::nothing) {
      return;
    }
    if (got == Socket::Got::garbage || !admit(incoming_)) {
      ++refused_;
    } else if (open_ && complete()) {
      return;
    }
  }
}

std::vector<WorkerId> Exchange::missing() const {
  std::vector<WorkerId> workers;
  for (const auto& [worker, contact] : contacts_) {
    if (!contact.heard) {
      workers.push_back(worker);
    }
  }
  return workers;
}

void Exchange::close() {
  open_ = false;
  ++step_;
}

bool Exchange::admit(const pb::PeerBatch& batch) {
  if (batch.run() != run_ || batch.step() != step_ || batch.worker() > agents_) {
    return false;
  }
  return open_ ? apply(batch) : early_.emplace(batch.worker(), batch).second;
}

bool Exchange::apply(const pb::PeerBatch& batch) {
  const auto contact = contacts_.find(batch.worker());
  if (contact == contacts_.end() || contact->second.heard) {
    return false;
  }
  try {
    for (Packet& packet : decode(batch, self_, turns_)) {
      std::vector<Packet>& inbox = arrived_[packet.to - self_];
      inbox.push_back(std::move(packet));
    }
  } catch (const MalformedMessage&) {
    return false;
  }
  contact->second.heard = true;
  --missing_;
  return true;
}

} // namespace covey
