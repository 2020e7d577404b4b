#include "robot/tracer/network/virtual_device.hpp"

#include <unistd.h>

#include "robot/contract.hpp"
#include "robot/tracer/network/interfaces.hpp"

namespace covey {

void VirtualDevice::work(Time now) {
  bool has_failed = false;
  for (auto& [address, look_up] : look_ups_) {
    if (look_up.next > now || !interface().is_looking_for(address)) {
      continue;
    }
    if (look_up.tries_left > 0) {
      --look_up.tries_left;
      send(look_up.frame);
      look_up.next = now + std::chrono::seconds{1};
    } else {
      interface().give_up_neighbour(address);
      has_failed = true;
    }
  }
  std::erase_if(look_ups_, [&](const auto& entry) { return entry.second.next <= now; });
  if (has_failed) {
    read_frames(); // A router tells the senders.
  }
}

Time VirtualDevice::next() const {
  Time first = Time::max();
  for (const auto& [address, look_up] : look_ups_) {
    first = std::min(first, look_up.next);
  }
  return first;
}

void VirtualDevice::read_frames() {
  static std::array<char, 65'600> buffer;
  for (ssize_t size = 0; (size = read(interface().tap(), buffer.data(), buffer.size())) > 0;) {
    const std::string_view bytes{buffer.data(), static_cast<std::size_t>(size)};
    from_kernel(has_ethernet() ? std::string{bytes} : with_ethernet_header(bytes));
  }
}

void VirtualDevice::to_kernel(std::string_view frame) const {
  write_frame(interface().tap(), frame.substr(has_ethernet() ? 0 : IpFrame::ip_start));
}

void VirtualDevice::from_kernel(std::string frame) {
  const FrameHeaders headers{frame};
  if (headers.is_group_report()) {
    return;
  }
  // Otherwise it is a program that asks, as arping does.
  if (const std::string sought{headers.address_sought()};
      !sought.empty() && interface().is_looking_for(sought)) {
    if (answers_look_up(sought)) {
      return;
    }
    look_ups_[sought] = {frame, owner_.guest().clock.now() + std::chrono::seconds{1}};
  }
  IpFrame packet{std::move(frame)};
  if (!packet.is_ip() || other_sources_.contains(packet.source())) {
    send(packet.bytes());
  } else if (packet.is_tcp() && owner_.is_own(packet.source())) {
    owner_.send_segment(id_, Segment{std::move(packet)});
  } else {
    send_packet(std::move(packet));
  }
}

void VirtualDevice::receive(std::string frame) {
  constexpr std::size_t most_sources = 100'000;
  const IpFrame packet{std::move(frame)};
  // A routing loop may bring the robot's own packet back.
  if (packet.is_ip() && !packet.is_for_group() && other_sources_.size() < most_sources &&
      !owner_.is_own(packet.source())) {
    other_sources_.insert(packet.source());
  }
  if (!packet.is_ip() || !owner_.take_packet(id_, packet)) {
    to_kernel(packet.bytes());
  }
  read_frames();
}

// The kernel numbers packets at random.
void VirtualDevice::send_packet(IpFrame frame) {
  constexpr std::size_t start = IpFrame::ip_start;
  constexpr std::uint32_t fragment_header = 44;
  const bool is_ipv4 = frame.is_ipv4();
  if (!is_ipv4 && frame.get(start + 6, 1) != fragment_header) {
    send(frame.bytes());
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
  send(frame.bytes());
}

} // namespace covey
