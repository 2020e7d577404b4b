#pragma once

#include <map>
#include <utility>
#include <vector>

#include "model/packet.hpp"
#include "network/peer_port.hpp"

namespace covey {

/// A worker's swap of peer messages, step by step: one batch to, and one from, each worker that
/// hosts a peer of its agents.
class Exchange {
public:
  /// `port` and `turns` must outlive this.
  Exchange(PeerPort& port, const Turns& turns, const pb::Welcome& welcome);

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

  /// Ends the step.
  void close();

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

  PeerPort& port_;
  const Turns& turns_;
  std::uint64_t run_;
  WorkerId self_;
  std::uint32_t agents_;
  Step step_;
  bool open_ = false;
  std::map<WorkerId, Contact> contacts_;
  std::size_t missing_ = 0;
  std::map<WorkerId, pb::PeerBatch> early_;
  pb::PeerBatch incoming_;
  std::vector<std::vector<Packet>> arrived_;
  std::uint32_t refused_ = 0;
};

} // namespace covey
