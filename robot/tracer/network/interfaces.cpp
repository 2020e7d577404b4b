#include "robot/tracer/network/interfaces.hpp"

#include "robot/init/system.hpp"
#include "robot/tracer/network/diversion.hpp"
#include "robot/tracer/network/tcp_sockets.hpp"

namespace covey {
namespace {

Reassembly::Limits fragment_limits(bool is_ipv4) {
  const auto number = [&](const char* name, std::uint32_t usual) {
    const std::optional<std::string> text =
        read_small_file((is_ipv4 ? "/proc/sys/net/ipv4/ipfrag_" : "/proc/sys/net/ipv6/ip6frag_") +
                        std::string{name});
    return text ? static_cast<std::uint32_t>(std::atol(text->c_str())) : usual;
  };
  return {std::chrono::seconds{number("time", is_ipv4 ? 30 : 60)}, number("high_thresh", 4 << 20),
          is_ipv4 ? number("max_dist", 64) : 0};
}

} // namespace

Interfaces::Interfaces(const pb::RobotOrder::PowerOn& robot, Network& network, Guest& guest,
                       Outbox& outbox)
    : network_(network), guest_(guest), changes_(network, guest) {
  NetworkSettings::prepare_kernel();
  for (const auto& [number, interface] : network.interfaces()) {
    NetworkSettings::prepare_neighbours(interface.name());
    devices_[number] =
        std::make_unique<RadioDevice>(*this, network.address_book(), interface, outbox);
  }
  network.raise(false);
  guest.interfaces = this;
  for (const pb::RobotPlan::Sysctl& sysctl : robot.plan().sysctls()) {
    if (!KernelFiles::take_write(guest, "/proc/sys/net/" + sysctl.name(), sysctl.value())) {
      apply_sysctl(sysctl);
    }
  }
  collect();
}

Interfaces::~Interfaces() {
  try {
    network_.follow({}, std::nullopt); // Only its first addresses let stranded sockets be reached.
    own_addresses_.clear();
  } catch (const std::exception&) { // NOLINT(bugprone-empty-catch): they then end by the kernel's
                                    // timers.
  }
  connections_.reset_all(*this);
}

void Interfaces::change_links(const pb::RobotOrder::Links& links) {
  collect();
  std::vector<const Interface*> returning;
  for (const auto& [number, interface] : network_.interfaces()) {
    const bool has_carrier = std::ranges::count(links.without_carrier(), number) == 0;
    if (has_carrier && !interface.has_carrier()) {
      returning.push_back(&interface);
    } else if (!has_carrier && interface.has_carrier()) {
      loopback();
      if (!divert_to_loopback(network_, interface)) {
        guest_.mark_unlike_linux(
            "lost its carrier, and Covey could not follow what it sent then; that takes "
            "the kernel's sch_ingress, cls_u32 and act_mirred, and no ingress qdisc of the robot's "
            "own");
      }
    }
  }
  network_.follow(links, guest_.clock.date());
  for (const Interface* interface : returning) {
    end_diversion(network_, *interface);
  }
  follow_links(true);
  collect();
  guest_.scheduler.note_activity();
}

void Interfaces::take_diverted(const std::string& frame) {
  for (const auto& [number, interface] : network_.interfaces()) {
    if (auto& device = static_cast<RadioDevice&>(*devices_.at(number));
        !interface.has_carrier() && device.has_sent(frame)) {
      device.from_kernel(frame);
    }
  }
}

void Interfaces::tell_unreachable(NetworkId network, const IpFrame& packet) {
  const AddressBook& book = network_.address_book();
  const std::optional<IpFrame> error =
      packet.host_unreachable(packet.is_ip() && is_own(packet.source()) ? packet.source()
                              : packet.is_ipv4() ? book.ipv4(network, book.self())
                                                 : book.ipv6(network, book.self()));
  if (error && !connections_.from_peer(*this, loopback_device, *error, guest_.clock.now())) {
    loopback().send(*error);
  }
  has_received_ = true;
  guest_.scheduler.note_activity();
}

void Interfaces::expect(const pb::RobotOrder::Frame& frame) {
  dynamic_cast<RadioDevice&>(*devices_.at(static_cast<NetworkId>(frame.network()))).expect(frame);
}

void Interfaces::work() {
  const Time now = guest_.clock.now();
  arrival_times_.note(guest_.clock.date());
  has_received_ = false;
  for (const pb::RobotOrder::Links& links : std::exchange(changes_of_links_, {})) {
    change_links(links);
  }
  for (auto& [id, device] : devices_) {
    device->work(now);
  }
  const bool has_timers = connections_.next() <= now || changes_.next() <= now;
  if (has_timers) {
    connections_.fire_timers(*this, now);
    changes_.expire();
  }
  // The kernel may have forwarded a packet, or answered one of the timers'.
  if (has_timers || (has_received_ && devices_.size() > 1)) {
    collect();
  }
  read_loopback();
  captures_.stamp(guest_);
}

Time Interfaces::next() const {
  Time first = std::min(connections_.next(), changes_.next());
  for (const auto& [id, device] : devices_) {
    first = std::min(first, device->next());
  }
  return first;
}

void Interfaces::add_sources(std::vector<pollfd>& sources) const {
  sources.push_back({changes_.route_changes(), POLLIN});
  sources.push_back({changes_.link_changes(), POLLIN});
  for (const auto& [id, device] : devices_) {
    for (const int source : device->sources()) {
      sources.push_back({source, POLLIN});
    }
  }
}

void Interfaces::follow_links(bool by_tracer) {
  if (changes_.follow_links(by_tracer)) {
    own_addresses_.clear();
    connections_.follow_addresses(*this, guest_.clock.now());
  }
}

void Interfaces::collect_tunnels() {
  std::erase_if(tunnels_, [&](const auto& entry) {
    auto& tunnel = static_cast<Tunnel&>(*devices_.at(entry.second));
    tunnel.collect();
    if (!tunnel.is_closed()) {
      return false;
    }
    devices_.erase(entry.second);
    return true;
  });
}

void Interfaces::collect() {
  follow_links();
  changes_.follow_routes();
  collect_tunnels();
  for (const auto& [number, interface] : network_.interfaces()) {
    devices_.at(number)->collect();
  }
}

void Interfaces::look_for_timer_frames() {
  for (const auto& [number, interface] : network_.interfaces()) {
    devices_.at(number)->collect();
  }
  if (first_send_) {
    guest_.mark_unrepeatable("has a kernel that sent a frame by a timer of its own, in real time");
  }
}

void Interfaces::settle() {
  arrival_times_.note(guest_.clock.date());
  if (may_have_changed_) {
    may_have_changed_ = false;
    follow_links();
    collect_tunnels();
  }
  read_loopback();
}

void Interfaces::before_connect(const std::string& address) {
  const bool is_any = address.find_first_not_of('\0') == std::string::npos;
  if (!loopback_ && (is_any || (address.size() == 4 && address[0] == 127) || is_own(address))) {
    loopback_.emplace();
  }
}

void Interfaces::read_loopback() {
  if (!loopback_) {
    return;
  }
  const bool has_all = loopback_->read([&](IpFrame frame, bool is_own_repeat) {
    if (frame.get(6, 4) != 0) {
      take_diverted(frame.bytes());
      return;
    }
    if (!frame.is_tcp()) {
      return;
    }
    const Segment segment{std::move(frame)};
    if (!is_own_repeat) {
      send_segment(loopback_device, segment);
    }
    connections_.from_peer(*this, loopback_device, segment, guest_.clock.now());
  });
  if (!has_all) {
    guest_.mark_unlike_linux("sent more TCP at once on lo than Covey can watch");
  }
}

void Interfaces::open_tunnel(Descriptor device, const OpenFile& socket) {
  ++last_tunnel_;
  devices_[last_tunnel_] =
      std::make_unique<Tunnel>(*this, last_tunnel_, network_, std::move(device), socket);
  tunnels_[socket.id] = last_tunnel_;
}

Tunnel* Interfaces::tunnel_of(const OpenFile& file) const {
  const auto found = tunnels_.find(file.id);
  return found == tunnels_.end() ? nullptr : static_cast<Tunnel*>(devices_.at(found->second).get());
}

void Interfaces::acknowledge_now(const OpenFile& socket) {
  if (const std::optional<TcpConnections::Key> key = connection_of(socket)) {
    connections_.acknowledge_now(*this, *key, guest_.clock.now());
  }
}

bool Interfaces::is_own(const std::string& address) {
  constexpr std::size_t most_known = 100'000;
  if (own_addresses_.size() >= most_known) {
    own_addresses_.clear();
  }
  const auto [known, is_new] = own_addresses_.try_emplace(address);
  if (is_new) {
    known->second = network_.has_address(address);
  }
  return known->second;
}

void Interfaces::send_segment(DeviceId device, const Segment& segment) {
  if (connections_.is_new(segment)) {
    connections_.open(segment,
                      device == loopback_device
                          ? segment.sequence()
                          : static_cast<std::uint32_t>(guest_.scheduler.draw()),
                      guest_.clock.now());
  }
  connections_.from_kernel(*this, device, segment, guest_.clock.now());
}

bool Interfaces::take_packet(DeviceId device, const IpFrame& packet) {
  has_received_ = true;
  const std::optional<IpFrame::Fragment> place = packet.fragment();
  if (!place) {
    return (!packet.is_tcp() || is_own(packet.destination())) &&
           connections_.from_peer(*this, device, packet, guest_.clock.now());
  }
  if (!packet.is_for_group() && !is_own(packet.destination())) { // It is only forwarded.
    return false;
  }
  const bool is_ipv4 = packet.is_ipv4();
  for (const std::string& frame :
       fragments_.at(is_ipv4 ? 0 : 1)
           .add(
               packet, *place, [&] { return fragment_limits(is_ipv4); }, guest_.clock.now())) {
    devices_.at(device)->to_kernel(frame);
  }
  return true;
}

void Interfaces::to_peer(DeviceId device, const IpFrame& frame) {
  if (device == loopback_device) {
    loopback_->send(frame);
  } else if (const auto found = devices_.find(device);
             found != devices_.end() && is_own(frame.source())) {
    found->second->send_packet(frame);
  }
}

void Interfaces::to_kernel(DeviceId device, const IpFrame& frame) {
  if (device != loopback_device && frame.is_tcp() && !is_own(frame.destination())) {
    const Segment segment{frame}; // No reset reaches a stranded socket.
    if (const SharedFile socket =
            segment.has(Segment::rst) ? find_tcp_socket(guest_, segment.reversed()) : nullptr) {
      disconnect(*socket);
    }
  } else if (const auto found = devices_.find(device); found != devices_.end()) {
    found->second->to_kernel(frame.bytes());
  } else { // The socket of a tunnel that is gone must still be reached.
    loopback().send(frame);
  }
}

std::optional<TcpConnection::Options> Interfaces::options_of(const Segment& sent) {
  const SharedFile socket = find_tcp_socket(guest_, sent);
  return socket ? std::optional{tcp_options_of(*socket)} : std::nullopt;
}

void Interfaces::note_timeout(const Segment& sent, int error) {
  if (const SharedFile socket = find_tcp_socket(guest_, sent)) {
    guest_.sockets.note_timeout(*socket, error);
  }
}

bool Interfaces::connect_again(const Segment& sent) {
  const SharedFile socket = find_tcp_socket(guest_, sent);
  if (socket) {
    covey::connect_again(*socket);
  }
  return socket != nullptr;
}

} // namespace covey
