#pragma once

#include <chrono>
#include <map>
#include <memory>

#include "model/networks/fabric.hpp"
#include "network/batch_codec.hpp"
#include "network/worker/peer_port.hpp"
#include <functional>

namespace covey {

/// A worker's swap of peer messages, step by step: one batch to each worker that hosts a peer of
/// its agents. Which batches it takes in, and how long it waits for them, is up to the clock.
class PeerExchange {
public:
  /// For a worker of `count` agents. All but `welcome` must outlive the exchange.
  struct Parts {
    PeerPort& port;
    const Turns& turns;
    MessageStats& stats;
    const pb::Welcome& welcome;
    std::uint32_t count;
    bool only_robots = false; ///< They send nothing but frames.
    Fabric* fabric = nullptr; ///< The controllers', with `networks`.
  };

  /// The one for the run's clock.
  static std::unique_ptr<PeerExchange> make(const Parts& parts);

  virtual ~PeerExchange() = default;

  /// Whether an order of this step may come next.
  virtual bool expects(Step step) const = 0;

  /// How long the agents listen before they act. None means until the exchange is `complete`.
  virtual std::optional<std::chrono::microseconds> listening_time() const = 0;

  /// Begins a step whose turns have been decoded.
  virtual void open(const pb::Turn& turn);

  /// Adds a packet to the batch for its receiver's worker, or an announcement to all.
  void post(const Packet& packet);

  /// Sends the batches.
  void send();

  /// Sends robots' frames at once, to the workers of the open step's routes. Returns for each
  /// batch its worker, and when its first frame is due. Announcements go to all that have robots,
  /// and to this one only with `to_self`.
  std::vector<std::pair<WorkerId, Time>> send_frames(std::span<const Packet> packets, bool to_self);

  /// Gets each of a robot's frames that `collect` finds.
  std::function<void(Packet)> on_frame;

  /// How many batches of frames have come from that worker in all.
  std::uint64_t frame_batches(WorkerId sender) const {
    const auto count = frame_batches_.find(sender);
    return count == frame_batches_.end() ? 0 : count->second;
  }

  /// Reads the batches that have come. A batch may come before its step's turn.
  void collect();

  /// Whether the open step has every batch that it waits for.
  virtual bool complete() const { return false; }

  /// The workers whose batch it lacks.
  virtual std::vector<WorkerId> missing() const { return {}; }

  /// Takes the messages that have come across Wi-Fi, up to that time. Call it before `take`.
  void use_media_until(Time end);

  /// What came for the worker's `i`-th agent.
  std::vector<Packet> take(std::size_t i) { return std::move(arrived_[i]); }

  /// Ends the step, and adds to its report.
  virtual void close(pb::Report& /*report*/) { ++step_; }

  /// The step that is open, or the next.
  Step step() const { return step_; }

  /// How many frames were refused since the last call.
  std::uint32_t take_refused() { return std::exchange(refused_, 0); }

protected:
  /// One that has come. Its packets are from its worker's agents, and for this one's.
  struct Batch {
    pb::PeerBatch head; ///< Without them.
    std::deque<Packet> packets;
  };

  explicit PeerExchange(const Parts& parts);

  /// Takes a batch of this run whose ticket is right. False refuses it.
  virtual bool admit(Batch batch) = 0;

  /// For a packet whose receiver's worker is not among the turn's routes.
  virtual void on_no_route(const Packet& packet) = 0;

  /// Just before a batch is sent.
  virtual void stamp(pb::PeerBatch& /*batch*/) const {}

  std::size_t index_of(AgentId own_agent) const { return own_agent - self_; }
  std::vector<Packet>& inbox_for(const Packet& packet) {
    return fabric_ != nullptr && fabric_->takes(packet) ? for_media_
                                                        : arrived_[index_of(packet.to)];
  }
  void count_refused() { ++refused_; }
  const Turns& turns() const { return turns_; }
  MessageStats& stats() { return stats_; }

private:
  struct Outgoing {
    pb::Turn::Route route;
    pb::PeerBatch head;
    std::string packets;
  };

  bool send_frames_to(WorkerId worker, std::span<const Packet* const> packets);

  /// None unless it is of this run, with the right ticket and agents.
  std::optional<Batch> unpack(std::string_view bytes);

  PeerPort& port_;
  const Turns& turns_;
  MessageStats& stats_;
  Fabric* fabric_;
  std::uint64_t run_;
  std::string seal_;
  std::map<WorkerId, std::uint64_t> frame_batches_;
  WorkerId self_;
  Step step_;
  std::map<WorkerId, Outgoing> outgoing_;
  BatchCodec codec_;
  std::vector<std::vector<Packet>> arrived_;
  std::vector<Packet> for_media_;
  std::uint32_t refused_ = 0;
};

} // namespace covey
