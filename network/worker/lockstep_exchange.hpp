#pragma once

#include "network/worker/peer_exchange.hpp"

namespace covey {

/// Waits for exactly one batch a step from each worker that it sends one to.
class LockstepExchange final : public PeerExchange {
public:
  explicit LockstepExchange(const Parts& parts) : PeerExchange(parts) {}

  bool expects(Step order) const override { return order == step(); }
  std::optional<std::chrono::microseconds> listening_time() const override { return std::nullopt; }
  void open(const pb::Turn& turn) override;
  bool complete() const override { return open_ && missing_.empty(); }
  std::vector<WorkerId> missing() const override { return missing_; }
  void close(pb::Report& report) override;

private:
  bool admit(Batch batch) override;
  void on_no_route(const Packet& packet) override;
  bool apply(Batch& batch);

  bool open_ = false;
  std::vector<WorkerId> missing_;   ///< In rising order.
  std::map<WorkerId, Batch> early_; ///< Those that came before the step's turn.
};

} // namespace covey
