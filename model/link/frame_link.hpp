#pragma once

#include <optional>
#include <queue>
#include <tuple>

#include "model/link/transmitter.hpp"

namespace covey {

/// A robot's link layer. Its frames pass the same `Transmitter` as a controller's messages, but
/// leave and arrive at exact times. A packet's `due` is then in nanoseconds.
class FrameLink {
public:
  /// `rules` must outlive this.
  FrameLink(LinkRules& rules, std::uint32_t agents, std::uint32_t frames_per_second)
      : rules_(rules), agents_(agents), frames_per_second_(frames_per_second) {}

  /// Sends a frame to the agent that has its MAC address, or else to all peers.
  void send(Time now, Peer sender, std::span<const Peer> peers, std::string_view frame,
            std::vector<Packet>& out, MessageStats& stats);

  /// Holds a packet until it is due.
  void accept(Packet packet, MessageStats& stats);

  std::optional<Time> next_due() const;

  /// The next frame that is due, if any. It counts as delivered.
  std::optional<Packet> deliver(Time now, MessageStats& stats);

  /// The senders of those delivered since the last call, in rising order.
  std::vector<AgentId> take_heard();

  std::size_t held() const { return held_.size(); }

  /// Drops what is held, and forgets what faults remember.
  void crash(MessageStats& stats);

private:
  struct IsLater {
    bool operator()(const Packet& a, const Packet& b) const {
      return std::pair{a.due, a.id()} > std::pair{b.due, b.id()};
    }
  };

  void capture(Time now, const MessageId& id, std::shared_ptr<const Payload> payload,
               MessageStats& stats) const;
  bool is_within_limit(Time now);

  LinkRules& rules_;
  std::uint32_t agents_;
  std::uint32_t frames_per_second_;
  Transmitter transmitter_;
  Step step_ = 0;
  std::uint32_t sent_in_step_ = 0;
  std::int64_t second_ = 0;
  std::uint64_t sent_in_second_ = 0;
  std::priority_queue<Packet, std::vector<Packet>, IsLater> held_;
  std::vector<AgentId> heard_;
};

} // namespace covey
