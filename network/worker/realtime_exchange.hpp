#pragma once

#include "network/worker/peer_exchange.hpp"

namespace covey {

/// Takes a batch whenever it comes, and times its messages.
class RealtimeExchange final : public PeerExchange {
public:
  explicit RealtimeExchange(const Parts& parts)
      : PeerExchange(parts), period_(std::chrono::milliseconds{parts.welcome.period_ms()}),
        listening_time_(parts.only_robots ? std::chrono::microseconds{} : period_ / 4) {}

  /// A slow worker skips some steps.
  bool expects(Step order) const override { return order >= step(); }

  /// The agents have the rest of the step to act in.
  std::optional<std::chrono::microseconds> listening_time() const override {
    return listening_time_;
  }

  void close(pb::Report& report) override;

private:
  bool admit(Batch batch) override;
  void on_no_route(const Packet& packet) override;
  void stamp(pb::PeerBatch& batch) const override;

  std::chrono::microseconds period_;
  std::chrono::microseconds listening_time_;
  std::vector<std::uint32_t> latencies_us_;
};

} // namespace covey
