#pragma once

#include "network/worker/peer_exchange.hpp"

namespace covey {

/// Takes a batch whenever it comes, and times its messages.
class RealtimeExchange : public PeerExchange {
public:
  explicit RealtimeExchange(const Parts& parts)
      : PeerExchange(parts), period_(std::chrono::milliseconds{parts.welcome.period_ms()}) {}

  /// A slow worker skips some steps.
  bool expects(Step order) const override { return order >= step(); }

  /// The agents have the rest of the step to act in.
  std::optional<std::chrono::microseconds> listening_time() const override { return period_ / 4; }

  void close(pb::Report& report) override;

private:
  bool admit(Batch batch) override;
  void on_no_route(const Packet& packet) override;
  void stamp(pb::PeerBatch& batch) const override;

  std::chrono::microseconds period_;
  std::vector<std::uint32_t> latencies_us_;
};

} // namespace covey
