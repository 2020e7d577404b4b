#pragma once

#include <map>
#include <utility>
#include <vector>

#include "model/link/packet.hpp"
#include "network/worker/peer_port.hpp"

namespace covey {

/// A worker's swap of peer messages, step by step: one batch to, and one from, each worker that
/// hosts a peer of its agents. In real time a batch is taken whenever it comes.
class PeerExchange {
public:
  /// For a worker of `count` agents. `port`, `turns` and `stats` must outlive this.
  PeerExchange(PeerPort& port, const Turns& turns, MessageStats& stats, const pb::Welcome& welcome,
               std::uint32_t count);

  /// Whether an order of this step is the next. In real time a slow worker skips some.
  bool expects(Step step) const { return step == step_ || (period_us_ > 0 && step > step_); }

  /// Begins a step whose turns have been decoded.
  void open(const pb::Turn& turn);

  /// Adds a packet to the batch for its receiver's worker.
  void post(const Packet& packet);

  /// Sends the batches.
  void send();

  /// Reads the frames that have come. A batch may come before its step's turn.
  void collect();

  /// Whether every batch of the step is in.
  bool complete() const { return missing_ == 0; }

  /// The workers whose batch is not.
  std::vector<WorkerId> missing() const;

  /// What came for the worker's `i`-th agent.
  std::vector<Packet> take(std::size_t i) { return std::move(arrived_[i]); }

  /// Ends the step, and moves the latencies of what has come to `report`.
  void close(pb::Report& report);

  /// The step that is open, or the next.
  Step step() const { return step_; }

  /// How many frames were refused since the last call.
  std::uint32_t take_refused() { return std::exchange(refused_, 0); }

private:
  struct Contact {
    pb::Turn::Route route;
    pb::PeerBatch outgoing;
    bool heard = false;
  };

  bool admit(const pb::PeerBatch& batch);
  bool apply(const pb::PeerBatch& batch);
  bool may_cross(const Packet& packet, const pb::PeerBatch& batch) const;
  void keep(Packet packet, std::uint64_t sent_at_us);

  PeerPort& port_;
  const Turns& turns_;
  MessageStats& stats_;
  std::uint64_t period_us_; ///< 0 in lock-step.
  std::uint64_t run_;
  std::string seal_;
  WorkerId self_;

  Step step_;
  bool open_ = false;
  std::map<WorkerId, Contact> contacts_;
  std::size_t missing_ = 0;
  std::map<WorkerId, pb::PeerBatch> early_;
  pb::PeerBatch incoming_;
  std::vector<std::vector<Packet>> arrived_;
  std::vector<std::uint32_t> latencies_us_;
  std::uint32_t refused_ = 0;
};

} // namespace covey
