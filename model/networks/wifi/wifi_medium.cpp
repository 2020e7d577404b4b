#include "model/networks/wifi/wifi_medium.hpp"

#include "model/link/signal.hpp"

namespace covey {
namespace {

constexpr std::uint32_t most_window = 1023;
constexpr std::uint32_t most_tries = 7;

// Of an aggregate.
constexpr std::size_t block_window = 64;
constexpr std::size_t most_aggregate_bytes = 65'535;
constexpr Time longest_aggregate = std::chrono::microseconds{5484};

constexpr std::size_t block_request_bytes = 24;
constexpr std::uint32_t most_requests = 32;

} // namespace

WifiMedium::WifiMedium(const NetworkSpec& network, const WifiPhy& phy, std::size_t queue,
                       std::uint32_t channels, Setup setup)
    : network_(network), phy_(phy), queue_limit_(queue), channels_(channels),
      setup_(std::move(setup)), nodes_(setup_.agents + network.access_points.size()) {}

NodeId WifiMedium::access_point_of(NodeId station) const {
  const std::optional<std::uint32_t> number = state_->ports[station].access_point;
  return number ? setup_.agents + *number : WifiQueue::everyone;
}

std::uint32_t WifiMedium::channel_of(NodeId node) const {
  return (is_access_point(node) ? node - setup_.agents
                                : state_->ports[node].access_point.value_or(0)) %
         channels_;
}

std::optional<Cause> WifiMedium::obstacle(NodeId node, NodeId hop, Time now) const {
  if (!state_->ports[node].has_carrier) {
    return Cause::no_carrier;
  }
  if (network_.access_points.empty() || (is_access_point(node) && hop == WifiQueue::everyone)) {
    return std::nullopt;
  }
  const auto [station, access_point] = std::minmax(node, hop);
  const Port& port = state_->ports[station];
  if (port.is_usable(now) && access_point_of(station) == access_point) {
    return std::nullopt;
  }
  return port.has_carrier ? Cause::roaming : Cause::no_carrier;
}

void WifiMedium::follow(const NetworkState& state, Time now) {
  state_ = &state;
  for (NodeId id = 0; id < nodes_.size(); ++id) {
    Node& node = nodes_[id];
    node.queue.discard([&](NodeId hop) { return obstacle(id, hop, now); });
    if (const std::optional<Cause> cause =
            node.burst.entries.empty() ? std::nullopt : obstacle(id, node.burst.hop, now)) {
      for (const WifiQueue::Entry& entry : std::exchange(node.burst.entries, {})) {
        entry.frame.journey->blame(*cause);
      }
    }
  }
}

void WifiMedium::send(const Frame& frame, Time now) {
  const NodeId node = frame.sender() - 1;
  const NodeId addressee = frame.addressee() == 0 ? WifiQueue::everyone : frame.addressee() - 1;
  enqueue(node, network_.access_points.empty() ? addressee : access_point_of(node), frame, now);
}

void WifiMedium::send_from_wire(const Frame& frame, Time now) {
  if (frame.addressee() == 0) {
    for (NodeId node = setup_.agents; node < nodes_.size(); ++node) {
      enqueue(node, WifiQueue::everyone, frame, now);
    }
  } else if (const NodeId station = frame.addressee() - 1; state_->ports[station].access_point) {
    enqueue(access_point_of(station), station, frame, now);
  }
}

void WifiMedium::enqueue(NodeId node, NodeId hop, const Frame& frame, Time now) {
  if (const std::optional<Cause> cause = obstacle(node, hop, now)) {
    frame.journey->blame(*cause);
    return;
  }
  nodes_[node].queue.add(hop, frame, queue_limit_);
  if (nodes_[node].state == Node::State::idle) {
    contend(node, now);
  }
}

// A real station may send on idle air without a back-off. But robots in virtual time answer a
// broadcast at the very same moment, and would then always collide.
void WifiMedium::contend(NodeId node, Time now) {
  Node& own = nodes_[node];
  if (own.queue.empty()) {
    own.state = Node::State::idle;
    return;
  }
  own.state = Node::State::contending;
  ++own.back_offs;
  own.slots =
      to_index(setup_.draws.block({Purpose::back_off, own.back_offs, node}).first, own.window + 1);
  own.counts_from = std::max(own.busy_until, now) + phy_.gap();
  events_.push({own.access(), true, node});
}

void WifiMedium::run_next() {
  const auto [now, is_start, node] = events_.top();
  events_.pop();
  Node& own = nodes_[node];
  if (!is_start) {
    own.burst.hop == WifiQueue::everyone ? end_broadcast(node, now) : end_unicast(node, now);
    own.burst.entries.clear();
    contend(node, now);
  } else if (own.queue.empty()) { // Its frames have been discarded.
    own.state = Node::State::idle;
  } else if (own.access() > now) {
    events_.push({own.access(), true, node});
  } else {
    start_burst(node, now);
  }
}

void WifiMedium::fill_burst(Node& own, const WifiQueue::Entries& waiting) {
  Burst& burst = own.burst;
  burst.is_aggregate = burst.hop != WifiQueue::everyone && phy_.aggregates() && waiting.size() > 1;
  burst.bytes = 0;
  std::size_t count = 0;
  for (; count < (burst.is_aggregate ? std::min(waiting.size(), block_window) : 1); ++count) {
    const WifiQueue::Entry& entry = waiting[count];
    const std::size_t bytes =
        burst.bytes +
        (entry.has_arrived() ? 0 : phy_.bytes_on_air(entry.frame.bytes, burst.is_aggregate));
    if (count > 0 &&
        (bytes > most_aggregate_bytes || burst.rate->air_time(bytes) > longest_aggregate)) {
      break;
    }
    burst.bytes = bytes;
  }
  while (count < waiting.size() && waiting[count].has_arrived()) { // They wait only for these.
    ++count;
  }
  burst.entries = own.queue.take(count);
}

void WifiMedium::start_burst(NodeId node, Time now) {
  Node& own = nodes_[node];
  const auto& [hop, waiting] = own.queue.next();
  const bool is_unicast = hop != WifiQueue::everyone;
  const LinkQuality* link = is_unicast ? state_->link(node, hop) : nullptr;
  const Setback setback = own.setbacks.contains(hop) ? own.setbacks[hop] : Setback{};
  Burst& burst = own.burst;
  burst.hop = hop;
  burst.rate = is_unicast ? &phy_.rate_at(link != nullptr ? link->power_dbm : WifiPhy::noise_dbm,
                                          setback.slower)
                          : &WifiPhy::lowest_rate();
  burst.is_request = setback.requests > 0;
  if (burst.is_request) {
    burst.rate = &WifiPhy::control_rate(*burst.rate);
    burst.bytes = block_request_bytes;
    burst.is_aggregate = true;
  } else {
    fill_burst(own, waiting);
  }
  burst.start = now;
  burst.end = now + burst.rate->air_time(burst.bytes);
  own.state = Node::State::sending;
  const Time answer = WifiPhy::sifs + WifiPhy::answer_time(*burst.rate, burst.is_aggregate);
  occupy(node, now, burst.end, burst.end + (is_unicast ? answer : Time{}), now);
  events_.push({burst.end, false, node});
}

void WifiMedium::occupy(NodeId sender, Time start, Time end, Time reserved_until, Time now) {
  nodes_[sender].receiver.add({sender, start, end, WifiReceiver::own_dbm}, now);
  defer(nodes_[sender], start, reserved_until);
  const std::uint32_t channel = channel_of(sender);
  for (const Neighbour& neighbour : state_->neighbours[sender]) {
    if (channels_ > 1 && !network_.access_points.empty() && channel_of(neighbour.node) != channel) {
      continue;
    }
    Node& node = nodes_[neighbour.node];
    node.receiver.add({sender, start, end, neighbour.link.power_dbm}, now);
    if (neighbour.link.power_dbm >= network_.radio.sensitivity_dbm) {
      defer(node, start, reserved_until);
    }
  }
}

void WifiMedium::defer(Node& node, Time start, Time until) const {
  const Time noticed = start + WifiPhy::detection;
  if (node.state == Node::State::contending && node.access() >= noticed) {
    node.slots -= static_cast<std::uint32_t>(
        std::max(noticed - Time{1} - node.counts_from, Time{}) / WifiPhy::slot);
    node.counts_from = std::max(node.counts_from, until + phy_.gap());
  }
  node.unreported_busy += std::max(until - std::max(start, node.busy_until), Time{});
  node.busy_until = std::max(node.busy_until, until);
}

std::optional<WifiSignal> WifiMedium::signal_at(NodeId node, NodeId receiver) const {
  const LinkQuality* link = state_->link(node, receiver);
  if (link == nullptr) {
    return std::nullopt;
  }
  const Node& own = nodes_[node];
  return WifiSignal{node, own.burst.start, own.burst.end,
                    faded_power_dbm(network_.radio, *link, setup_.draws,
                                    {Purpose::fading, own.back_offs, node, receiver})};
}

Fate WifiMedium::receive(const std::optional<WifiSignal>& signal, NodeId node, NodeId receiver,
                         std::size_t offset, std::size_t bytes) const {
  if (!state_->ports[receiver].has_carrier) {
    return {Cause::no_carrier};
  }
  if (!signal) {
    return {Cause::signal};
  }
  const Node& own = nodes_[node];
  const Burst& burst = own.burst;
  const WifiReceiver::Part part{
      offset == 0 ? burst.start : burst.start + burst.rate->air_time(offset),
      burst.start + burst.rate->air_time(offset + bytes), static_cast<double>(bytes)};
  const Block luck = setup_.draws.block(for_message(
      {Purpose::wifi_try, own.back_offs, node, receiver}, static_cast<std::uint32_t>(offset)));
  const Fate fate = nodes_[receiver].receiver.receive(
      *signal, part, *burst.rate, network_.radio.sensitivity_dbm, to_unit(luck.first));
  return !fate.lost && to_unit(luck.second) < network_.radio.loss ? Fate{Cause::loss} : fate;
}

void WifiMedium::end_broadcast(NodeId node, Time now) {
  const Burst& burst = nodes_[node].burst;
  for (const WifiQueue::Entry& entry : burst.entries) {
    entry.frame.journey->settle(network_.id, now, [&](AgentId agent) -> std::optional<Fate> {
      const NodeId receiver = agent - 1;
      if (is_access_point(node) && access_point_of(receiver) != node) {
        return std::nullopt;
      }
      if (const std::optional<Cause> cause = obstacle(node, receiver, now)) {
        return Fate{cause};
      }
      return receive(signal_at(node, receiver), node, receiver, 0, burst.bytes);
    });
  }
}

/// Decides what becomes of each frame of the node's burst.
bool WifiMedium::is_answered(NodeId node) {
  Burst& burst = nodes_[node].burst;
  const std::optional<WifiSignal> signal = signal_at(node, burst.hop);
  bool has_any = burst.is_request && !receive(signal, node, burst.hop, 0, burst.bytes).lost;
  std::size_t offset = 0;
  for (WifiQueue::Entry& entry : burst.entries) {
    if (!entry.has_arrived()) {
      const std::size_t bytes = phy_.bytes_on_air(entry.frame.bytes, burst.is_aggregate);
      entry.fate = receive(signal, node, burst.hop, offset, bytes);
      offset += bytes;
      ++entry.tries;
      has_any = has_any || entry.has_arrived();
    }
  }
  return has_any;
}

void WifiMedium::end_unicast(NodeId node, Time now) {
  Node& own = nodes_[node];
  Burst& burst = own.burst;
  const bool has_answer = is_answered(node);
  if (has_answer) {
    const Time start = now + WifiPhy::sifs;
    const Time end = start + WifiPhy::answer_time(*burst.rate, burst.is_aggregate);
    occupy(burst.hop, start, end, end, now);
  }
  // A receiver passes frames on in their order, so those after a gap wait.
  const auto open = std::ranges::find_if(burst.entries, [](const WifiQueue::Entry& entry) {
    return !entry.has_arrived() && entry.tries < most_tries;
  });
  const bool gives_up =
      !burst.is_request && (open != burst.entries.begin() || burst.entries.empty());
  own.window = has_answer || gives_up ? least_window : std::min(2 * own.window + 1, most_window);
  if (burst.is_request) {
    own.setbacks[burst.hop].requests = has_answer ? 0 : own.setbacks[burst.hop].requests - 1;
  } else if (has_answer || burst.entries.empty()) {
    own.setbacks.erase(burst.hop);
  } else {
    const std::uint32_t slower = own.setbacks[burst.hop].slower +
                                 (burst.entries.front().fate->lost == Cause::signal ? 1 : 0);
    own.setbacks[burst.hop] = {gives_up ? static_cast<std::uint32_t>(phy_.rates().size()) : slower,
                               burst.is_aggregate ? most_requests : 0};
  }
  for (const WifiQueue::Entry& entry : std::span{burst.entries.begin(), open}) {
    pass_on(entry, burst.hop, now);
  }
  own.queue.put_back({open, burst.entries.end()});
}

void WifiMedium::pass_on(const WifiQueue::Entry& entry, NodeId hop, Time now) const {
  if (!entry.has_arrived()) {
    entry.frame.journey->blame(*entry.fate->lost);
  } else if (is_access_point(hop)) {
    setup_.to_wire(entry.frame, now);
  } else {
    entry.frame.journey->settle(network_.id, now, [&](AgentId) { return entry.fate; });
  }
}

Time WifiMedium::take_busy_time(AgentId agent, Time now) {
  Node& node = nodes_[agent - 1];
  const Time to_come = std::max(node.busy_until - now, Time{});
  return std::max(std::exchange(node.unreported_busy, to_come) - to_come, Time{});
}

} // namespace covey
