#include "robot/tracer/network/virtual_device.hpp"

#include <unistd.h>

#include "model/link/addresses.hpp"
#include "robot/contract.hpp"
#include "robot/tracer/network/tcp_sockets.hpp"

namespace covey {

void VirtualDevice::expect(const pb::RobotOrder::Frame& frame) {
  expected_[{Time{frame.due_ns()}, {frame.id().begin(), frame.id().end()}}] = frame.bytes();
}

void VirtualDevice::work() {
  const Time now = guest_.clock.now();
  while (!expected_.empty() && expected_.begin()->first.first <= now) {
    from_radio(expected_.extract(expected_.begin()).mapped());
    read_frames();
  }
  connections_.fire_timers(*this, now);
  repeat_look_ups(now);
}

void VirtualDevice::repeat_look_ups(Time now) {
  bool has_failed = false;
  for (auto& [address, look_up] : look_ups_) {
    if (look_up.next > now || interface_.knows_neighbour(address)) {
      continue;
    }
    if (look_up.tries_left > 0) {
      --look_up.tries_left;
      send(look_up.frame);
      look_up.next = now + std::chrono::seconds{1};
    } else {
      interface_.give_up_neighbour(address);
      has_failed = true;
    }
  }
  std::erase_if(look_ups_, [&](const auto& entry) { return entry.second.next <= now; });
  if (has_failed) {
    read_frames(); // A router tells the senders.
  }
}

Time VirtualDevice::next() const {
  Time first = std::min(expected_.empty() ? Time::max() : expected_.begin()->first.first,
                        connections_.next());
  for (const auto& [address, look_up] : look_ups_) {
    first = std::min(first, look_up.next);
  }
  return first;
}

void VirtualDevice::read_frames() {
  static std::array<char, 65'536> buffer;
  for (ssize_t size = 0; (size = read(interface_.tap(), buffer.data(), buffer.size())) > 0;) {
    from_kernel({buffer.data(), static_cast<std::size_t>(size)});
  }
}

void VirtualDevice::from_kernel(std::string frame) {
  const FrameHeaders headers{frame};
  const std::string sought{headers.address_sought()};
  if (const AgentId owner = neighbour_at(sought, id_, agents_); owner != 0) {
    interface_.add_neighbour(owner, sought);
    return;
  }
  if (headers.is_group_report()) {
    return;
  }
  if (!sought.empty()) {
    look_ups_[sought] = {frame, guest_.clock.now() + std::chrono::seconds{1}};
  }
  IpFrame packet{std::move(frame)};
  if (!packet.is_ip() || other_sources_.contains(packet.source())) {
    send(packet.bytes());
  } else if (packet.is_tcp()) {
    const Segment segment{std::move(packet)};
    if (connections_.is_new(segment)) {
      connections_.open(segment, static_cast<std::uint32_t>(guest_.scheduler.draw()),
                        guest_.clock.now());
    }
    connections_.from_kernel(*this, segment, guest_.clock.now());
  } else {
    to_radio(packet);
  }
}

void VirtualDevice::from_radio(const std::string& frame) {
  constexpr std::size_t most_sources = 100'000;
  IpFrame packet{frame};
  if (!packet.is_ip() || !frame.starts_with(mac_addresses.address_of(id_))) {
    write_frame(interface_.tap(), frame);
    return;
  }
  // A routing loop may bring the robot's own packet back.
  if (other_sources_.size() < most_sources && !other_sources_.contains(packet.source()) &&
      !interface_.has_address(packet.source())) {
    other_sources_.insert(packet.source());
  }
  if (!connections_.from_radio(*this, std::move(packet), guest_.clock.now())) {
    write_frame(interface_.tap(), frame);
  }
}

void VirtualDevice::to_radio(const IpFrame& frame) {
  IpFrame numbered = frame;
  number_packet(numbered);
  send(numbered.bytes());
}

std::optional<TcpConnection::Options> VirtualDevice::options_of(const Segment& sent) {
  const SharedFile socket = find_tcp_socket(guest_, sent);
  return socket ? std::optional{tcp_options_of(*socket)} : std::nullopt;
}

void VirtualDevice::note_timeout(const Segment& sent) {
  if (const SharedFile socket = find_tcp_socket(guest_, sent)) {
    guest_.sockets.note_timeout(*socket);
  }
}

// The kernel numbers packets at random.
void VirtualDevice::number_packet(IpFrame& frame) {
  constexpr std::size_t start = IpFrame::ip_start;
  constexpr std::uint32_t fragment_header = 44;
  const bool is_ipv4 = frame.is_ipv4();
  if (!is_ipv4 && frame.get(start + 6, 1) != fragment_header) {
    return;
  }
  const std::size_t at = start + (is_ipv4 ? 4 : 44);
  const std::size_t size = is_ipv4 ? 2 : 4;
  const std::uint32_t place = frame.get(start + (is_ipv4 ? 6 : 42), 2);
  const bool is_first = (is_ipv4 ? place & 0x1FFFU : place >> 3U) == 0;
  const bool is_last = (place & (is_ipv4 ? 0x2000U : 1U)) == 0;
  const auto number = fragment_numbers_.try_emplace(frame.get(at, size)).first;
  number->second = is_first ? ++packets_sent_ : number->second;
  frame.set(at, size, number->second);
  frame.update_ip_checksum();
  if (is_last) {
    fragment_numbers_.erase(number);
  }
}

void VirtualDevice::send(const std::string& frame) {
  pb::RobotEvent::Frame& sent = *outbox_.add().mutable_frame();
  sent.set_network(interface_.network());
  sent.set_bytes(frame);
  first_send_ = first_send_.value_or(guest_.clock.now());
}

} // namespace covey
