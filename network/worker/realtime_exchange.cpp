#include "network/worker/realtime_exchange.hpp"

#include <algorithm>

namespace covey {

namespace {

// The wall clock, since no other means the same on two machines.
std::uint64_t now_us() {
  return static_cast<std::uint64_t>(std::chrono::system_clock::now().time_since_epoch() /
                                    std::chrono::microseconds{1});
}

} // namespace

void RealtimeExchange::close(pb::Report& report) {
  PeerExchange::close(report);
  report.mutable_latencies_us()->Assign(latencies_us_.begin(), latencies_us_.end());
  latencies_us_.clear();
}

// Whether the two were peers is not checked: the turn that said so may be long gone, or skipped.
bool RealtimeExchange::admit(Batch batch) {
  const std::uint64_t sent_at = batch.head.sent_at_us();
  const std::uint64_t on_the_wire = std::max(now_us(), sent_at) - sent_at;
  for (Packet& packet : batch.packets) {
    std::vector<Packet>& inbox = inbox_for(packet);
    if (inbox.size() >= limits::held_messages) {
      packet.drop(Cause::overflow, stats());
      continue;
    }
    if (sent_at > 0 && packet.payload) {
      const std::uint64_t latency = on_the_wire + (packet.due.step() - packet.sent) *
                                                      static_cast<std::uint64_t>(period_.count());
      latencies_us_.push_back(static_cast<std::uint32_t>(
          std::min<std::uint64_t>(latency, std::numeric_limits<std::uint32_t>::max())));
    }
    inbox.push_back(std::move(packet));
  }
  return true;
}

// The receiver's worker is still starting, after a crash.
void RealtimeExchange::on_no_route(const Packet& packet) { packet.drop(Cause::crash, stats()); }

void RealtimeExchange::stamp(pb::PeerBatch& batch) const { batch.set_sent_at_us(now_us()); }

} // namespace covey
