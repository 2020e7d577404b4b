#include "robot/tracer/network/tunnel.hpp"

#include <linux/if_tun.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>
#include <sys/un.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/network/interfaces.hpp"

namespace covey {
namespace {

/// The start of `virtio_net_hdr`, whose own header is no valid C++.
struct VirtioHeader {
  std::uint8_t flags;
  std::array<std::uint8_t, 5> segmentation;
  std::uint16_t checksum_start;
  std::uint16_t checksum_offset;
};

/// Connects the program's socket to one of the tracer's, and gives that.
Descriptor connect_to(const OpenFile& socket) {
  const Descriptor listener{::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0)};
  const sockaddr_un place{AF_UNIX, "\0covey-tunnel"};
  const auto* address = reinterpret_cast<const sockaddr*>(&place);
  must(bind(listener.get(), address, sizeof place), "make a tunnel");
  must(listen(listener.get(), 1), "make a tunnel");
  must(connect(socket.get(), address, sizeof place), "make a tunnel");
  return Descriptor{must(accept4(listener.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC),
                         "make a tunnel")};
}

long result_of(int returned) { return returned < 0 ? -errno : returned; }

} // namespace

Tunnel::Tunnel(Interfaces& owner, DeviceId id, const Network& network, Descriptor device,
               const OpenFile& socket)
    : VirtualDevice(owner, id), network_(network), unattached_(std::move(device)),
      program_(connect_to(socket)) {}

bool Tunnel::takes(unsigned request) {
  constexpr unsigned first_number = 200; // Lower ones are a terminal's.
  return (_IOC_TYPE(request) == 'T' && _IOC_NR(request) >= first_number) ||
         request == SIOCGIFHWADDR || request == SIOCSIFHWADDR;
}

long Tunnel::control(const Tracee& thread, unsigned request, Address argument) {
  const int device = interface_ ? interface_->tap() : unattached_.get();
  ifreq data{};
  switch (request) {
  case TUNSETIFF:
    return interface_ ? -EEXIST : attach(thread, argument);
  case TUNSETOFFLOAD: // The kernel is free to use none.
  case TUNSETSNDBUF:
  case TUNSETNOCSUM:
    return 0;
  case TUNSETPERSIST:
  case TUNSETOWNER:
  case TUNSETGROUP:
  case TUNSETLINK:
    return result_of(ioctl(device, request, argument));
  case TUNGETVNETHDRSZ:
    return thread.write(argument, virtio_header_size_);
  case TUNSETVNETHDRSZ:
    virtio_header_size_ = std::clamp(thread.read<int>(argument).value_or(0), 10, 64);
    return 0;
  case TUNGETFEATURES:
  case TUNGETSNDBUF:
  case TUNSETCARRIER:
  case TUNGETIFF:
  case SIOCGIFHWADDR:
  case SIOCSIFHWADDR: {
    const std::size_t size =
        request == TUNGETIFF || _IOC_TYPE(request) != 'T' ? sizeof data : sizeof(int);
    if (!thread.read_bytes(argument, &data, size)) {
      return -EFAULT;
    }
    const long result = result_of(ioctl(device, request, &data));
    if (request == TUNGETIFF) {
      data.ifr_flags = static_cast<short>(flags_ | (data.ifr_flags & IFF_PERSIST));
    }
    thread.write_bytes(argument, &data, size);
    return result;
  }
  default:
    owner().guest().mark_unlike_linux(
        fmt::format("was refused ioctl {:#x} of a TUN device", request));
    return -EINVAL;
  }
}

long Tunnel::attach(const Tracee& thread, Address argument) {
  ifreq request = thread.read<ifreq>(argument).value_or(ifreq{});
  request.ifr_name[IFNAMSIZ - 1] = 0;
  const bool is_new = if_nametoindex(request.ifr_name) == 0;
  flags_ = request.ifr_flags;
  request.ifr_flags = static_cast<short>((flags_ | IFF_NO_PI) & ~IFF_VNET_HDR);
  if (ioctl(unattached_.get(), TUNSETIFF, &request) != 0) {
    return -errno;
  }
  request.ifr_flags = flags_;
  thread.write(argument, request);
  Guest& guest = owner().guest();
  if (is_new && has_ethernet()) { // The kernel has drawn its address.
    ifreq address{};
    address.ifr_hwaddr.sa_family = ARPHRD_ETHER;
    ("\x06" + guest.chance.bytes(5)).copy(address.ifr_hwaddr.sa_data, 6);
    must(ioctl(unattached_.get(), SIOCSIFHWADDR, &address), "give a TAP device its address");
  }
  if (!is_new && (flags_ & IFF_MULTI_QUEUE) != 0) {
    guest.mark_unrepeatable("has a TUN device with several queues");
  }
  interface_.emplace(network_.adopt(request.ifr_name, std::move(unattached_)));
  NetworkSettings::prepare_neighbours(interface_->name());
  return 0;
}

bool Tunnel::has_ethernet() const { return (flags_ & IFF_TAP) != 0; }

std::size_t Tunnel::prefix_size() const {
  return ((flags_ & IFF_NO_PI) != 0 ? 0 : sizeof(tun_pi)) +
         ((flags_ & IFF_VNET_HDR) != 0 ? static_cast<std::size_t>(virtio_header_size_) : 0);
}

std::vector<int> Tunnel::sources() const {
  return {program_.get(), interface_ ? interface_->tap() : -1};
}

void Tunnel::send(const std::string& frame) {
  constexpr std::size_t queue_length = 500; // As Linux's.
  std::string packet(prefix_size(), '\0');
  if ((flags_ & IFF_NO_PI) == 0) {
    packet.replace(offsetof(tun_pi, proto), 2, frame, 12, 2);
  }
  if (queue_.size() < queue_length) {
    queue_.push_back(packet.append(frame, has_ethernet() ? 0 : IpFrame::ip_start));
  }
}

void Tunnel::work(Time now) {
  VirtualDevice::work(now);
  while (!queue_.empty() &&
         ::send(program_.get(), queue_.front().data(), queue_.front().size(), MSG_NOSIGNAL) >= 0) {
    queue_.pop_front();
  }
}

void Tunnel::collect() {
  static std::array<char, 70'000> buffer;
  if (interface_) {
    read_frames();
  }
  for (ssize_t size = 0; (size = read(program_.get(), buffer.data(), buffer.size())) > 0;) {
    from_program({buffer.data(), static_cast<std::size_t>(size)});
  }
  is_closed_ = (events_of(program_.get(), 0) & POLLHUP) != 0;
  work(owner().guest().clock.now());
}

void Tunnel::from_program(std::string_view packet) {
  if (!interface_ || packet.size() <= prefix_size()) {
    return;
  }
  std::string bytes{packet.substr(prefix_size())};
  VirtioHeader virtio{};
  if ((flags_ & IFF_VNET_HDR) != 0) {
    std::memcpy(&virtio, &packet[prefix_size() - static_cast<std::size_t>(virtio_header_size_)],
                sizeof virtio);
  }
  if (constexpr std::uint8_t needs_checksum = 1; (virtio.flags & needs_checksum) != 0) {
    complete_checksum(bytes, virtio.checksum_start, virtio.checksum_offset);
  }
  receive(has_ethernet() ? std::move(bytes) : with_ethernet_header(bytes));
}

} // namespace covey
