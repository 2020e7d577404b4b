#pragma once

#include <queue>

#include "model/networks/wifi/wifi_queue.hpp"
#include "model/networks/wifi/wifi_receiver.hpp"

namespace covey {

/// One Wi-Fi network, by 802.11's distributed coordination function. A node with frames waits for a
/// gap, and then for a random number of slots, which stands still while it hears another. Two whose
/// counts end together collide, as do two that cannot hear each other. A unicast frame is answered
/// or tried again, with twice the window; a broadcast is neither.
///
/// It goes from one transmission to the next, and never through the slots between.
class WifiMedium final : public Medium {
public:
  /// `network` must outlive this.
  WifiMedium(const NetworkSpec& network, const WifiPhy& phy, std::size_t queue,
             std::uint32_t channels, Setup setup);

  void follow(const NetworkState& state, Time now) override;
  void send(const Frame& frame, Time now) override;
  void send_from_wire(const Frame& frame, Time now) override;
  Time next() const override { return events_.empty() ? Time::max() : events_.top().time; }
  void run_next() override;
  Time take_busy_time(AgentId agent, Time now) override;

private:
  static constexpr std::uint32_t least_window = 15;

  /// What a node has on the air.
  struct Burst {
    NodeId hop = 0;
    const WifiRate* rate = nullptr;
    Time start{};
    Time end{};
    std::size_t bytes = 0;
    bool is_aggregate = false;
    bool is_request = false;               ///< For a block acknowledgement. It has no entries.
    std::vector<WifiQueue::Entry> entries; ///< With those that have arrived ahead of a gap.
  };

  /// What a node remembers of a hop that has not answered its last burst.
  struct Setback {
    std::uint32_t slower = 0; ///< By that many rates.
    std::uint32_t requests =
        0; ///< That many may yet ask what became of an aggregate, before another goes.
  };

  struct Node {
    enum class State : std::uint8_t { idle, contending, sending };

    State state = State::idle;
    std::uint32_t slots = 0;
    Time counts_from{};
    Time busy_until{};
    Time unreported_busy{};
    WifiReceiver receiver;
    std::uint32_t window = least_window;
    std::map<NodeId, Setback> setbacks;
    std::uint32_t back_offs = 0; ///< It keys the node's draws.
    WifiQueue queue;
    Burst burst;

    Time access() const { return counts_from + slots * WifiPhy::slot; }
  };

  /// A node has at most one. That of a contender may be early, and is then put off.
  struct Event {
    Time time;
    bool is_start = false;
    NodeId node = 0;

    auto operator<=>(const Event&) const = default;
  };

  bool is_access_point(NodeId node) const { return node >= setup_.agents; }
  NodeId access_point_of(NodeId station) const;
  std::uint32_t channel_of(NodeId node) const;

  /// Why nothing can go from that node to that hop now, if that is so and the node knows it.
  std::optional<Cause> obstacle(NodeId node, NodeId hop, Time now) const;

  void enqueue(NodeId node, NodeId hop, const Frame& frame, Time now);
  void contend(NodeId node, Time now);
  void start_burst(NodeId node, Time now);
  void occupy(NodeId sender, Time start, Time end, Time reserved_until, Time now);
  void defer(Node& node, Time start, Time until) const;
  void end_broadcast(NodeId node, Time now);
  void end_unicast(NodeId node, Time now);
  void fill_burst(Node& own, const WifiQueue::Entries& waiting);
  bool is_answered(NodeId node);
  void pass_on(const WifiQueue::Entry& entry, NodeId hop, Time now) const;

  /// The node's burst at a receiver, after fading. None if they are too far apart.
  std::optional<WifiSignal> signal_at(NodeId node, NodeId receiver) const;
  Fate receive(const std::optional<WifiSignal>& signal, NodeId node, NodeId receiver,
               std::size_t offset, std::size_t bytes) const;

  const NetworkSpec& network_;
  WifiPhy phy_;
  std::size_t queue_limit_;
  std::uint32_t channels_;
  Setup setup_;
  const NetworkState* state_ = nullptr;
  std::vector<Node> nodes_;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
};

} // namespace covey
