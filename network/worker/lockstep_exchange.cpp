#include "network/worker/lockstep_exchange.hpp"

#include <algorithm>

#include "network/codec.hpp"

namespace covey {

void LockstepExchange::open(const pb::Turn& turn) {
  PeerExchange::open(turn);
  open_ = true;
  missing_.clear();
  for (const pb::Turn::Route& route : turn.routes()) {
    if (!route.only_robots()) {
      missing_.push_back(route.worker());
    }
  }
  for (auto& [worker, batch] : early_) {
    if (!apply(batch)) {
      count_refused();
    }
  }
  early_.clear();
}

void LockstepExchange::close(pb::Report& report) {
  PeerExchange::close(report);
  open_ = false;
}

bool LockstepExchange::admit(Batch batch) {
  const WorkerId sender = batch.head.worker();
  return batch.head.step() == step() &&
         (open_ ? apply(batch) : early_.emplace(sender, std::move(batch)).second);
}

void LockstepExchange::on_no_route(const Packet& /*packet*/) {
  throw MalformedMessage("a peer has no route");
}

bool LockstepExchange::apply(Batch& batch) {
  const auto awaited = std::ranges::lower_bound(missing_, batch.head.worker());
  if (awaited == missing_.end() || *awaited != batch.head.worker()) {
    return false;
  }
  const auto between_peers = [&](const Packet& packet) {
    return packet.is_announcement() ||
           turns().host_of(index_of(packet.to), packet.from) == batch.head.worker();
  };
  if (!std::ranges::all_of(batch.packets, between_peers)) {
    return false;
  }
  for (; !batch.packets.empty(); batch.packets.pop_front()) { // A crowd's are never held twice.
    Packet& packet = batch.packets.front();
    inbox_for(packet).push_back(std::move(packet));
  }
  missing_.erase(awaited);
  return true;
}

} // namespace covey
