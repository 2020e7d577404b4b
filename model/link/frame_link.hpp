#pragma once

#include <optional>
#include <queue>
#include <tuple>

#include "model/link/shared_air.hpp"
#include "model/link/transmitter.hpp"

namespace covey {

/// A robot's link layer. Its frames pass the same `Transmitter` as a controller's messages, but
/// leave and arrive at exact times.
class FrameLink {
public:
  /// `rules` must outlive this.
  FrameLink(LinkRules& rules, std::uint32_t agents, std::uint32_t frames_per_second)
      : rules_(rules), agents_(agents), frames_per_second_(frames_per_second) {}

  /// Sends a frame to the agent that has its MAC address, or else to all peers on that network.
  void send(Time now, Peer sender, std::span<const Peer> peers, std::string_view frame,
            std::vector<Packet>& out, MessageStats& stats, std::span<const LinkQuality> links = {},
            NetworkId network = 0);

  /// Holds a packet until it is due.
  void accept(Packet packet, MessageStats& stats);

  /// Lets shared channels work up to a time, before which no further packet will be due.
  void use_air_until(Time end, MessageStats& stats);

  /// No frame is delivered before this. On a shared channel, it may be later.
  std::optional<Time> next_due() const;

  /// The next frame that is due, if any. It counts as delivered. Those that come to an interface
  /// without a carrier are lost.
  std::optional<Packet> deliver(Time now, MessageStats& stats);

  /// The senders of those delivered since the last call, in rising order.
  std::vector<AgentId> take_heard();

  /// With `path_loss`, the latest frame from each sender, without its bytes.
  std::vector<Message> latest_frames() const;

  /// Leaves the senders out of that list who are not among `peers`.
  void forget_senders_but(std::span<const Peer> peers);

  std::size_t held() const;
  float take_air_load();

  /// Drops what is held, and forgets what faults remember.
  void crash(MessageStats& stats);

private:
  struct IsLater {
    bool operator()(const Packet& a, const Packet& b) const {
      return std::pair{a.due, a.id()} > std::pair{b.due, b.id()};
    }
  };

  void capture(Time now, const MessageId& id, NetworkId network,
               std::shared_ptr<const Payload> payload, MessageStats& stats) const;
  bool is_within_limit(Time now);
  void hold(Packet packet, MessageStats& stats);

  LinkRules& rules_;
  std::uint32_t agents_;
  std::uint32_t frames_per_second_;
  std::map<NetworkId, Transmitter> transmitters_;
  Step step_ = 0;
  std::uint32_t sent_in_step_ = 0;
  std::int64_t second_ = 0;
  std::uint64_t sent_in_second_ = 0;
  std::priority_queue<Packet, std::vector<Packet>, IsLater> held_;
  std::vector<AgentId> heard_;
  std::map<NetworkId, SharedAir> channels_;
  std::map<AgentId, Packet> latest_; ///< By sender.
};

} // namespace covey
