#include "robot/tracer/network/loopback.hpp"

#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/in.h>
#include <sys/mman.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

// A socket's buffer could not hold what one call may send. Only root may enlarge that, but anyone
// may have a ring.
constexpr unsigned block_bytes = 1 << 17;
constexpr unsigned blocks = 24;

constexpr std::uint32_t own_mark = 0xC07E;

constexpr std::uint32_t ancillary(int field) {
  return static_cast<std::uint32_t>(SKF_AD_OFF + field);
}

/// `lo` shows each packet twice. This takes the kernel's as they leave, and the tracer's as they
/// arrive, which tells them apart. A diverted frame has a sender's MAC address.
constexpr std::array<sock_filter, 18> segments_once{{
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 6),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0, 2, 0),
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, ancillary(SKF_AD_PKTTYPE)),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_OUTGOING, 12, 13),
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, ancillary(SKF_AD_MARK)),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, own_mark, 0, 2),
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, ancillary(SKF_AD_PKTTYPE)),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_OUTGOING, 9, 8),
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, ancillary(SKF_AD_PKTTYPE)),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_OUTGOING, 0, 7),
    BPF_STMT(BPF_LD | BPF_H | BPF_ABS, 12),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ETH_P_IP, 0, 2),
    BPF_STMT(BPF_LD | BPF_B | BPF_ABS, 23),
    BPF_STMT(BPF_JMP | BPF_JA, 1),
    BPF_STMT(BPF_LD | BPF_B | BPF_ABS, 20),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_TCP, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, block_bytes),
    BPF_STMT(BPF_RET | BPF_K, 0),
}};

template <class T>
void set_option(const Descriptor& socket, int level, int name, const T& value) {
  must(setsockopt(socket.get(), level, name, &value, sizeof value), "watch TCP on lo");
}

Descriptor open_sender(int family) {
  Descriptor sender{socket(family, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_RAW)};
  if (sender.get() >= 0) { // A kernel may lack IPv6.
    set_option(sender, SOL_SOCKET, SO_MARK, own_mark);
  }
  return sender;
}

} // namespace

Loopback::Loopback()
    : watcher_(must(socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0), "watch TCP on lo",
                    "run `sudo modprobe af_packet`")),
      ipv4_(open_sender(AF_INET)), ipv6_(open_sender(AF_INET6)) {
  set_option(watcher_, SOL_SOCKET, SO_ATTACH_FILTER,
             sock_fprog{segments_once.size(), const_cast<sock_filter*>(segments_once.data())});
  set_option(watcher_, SOL_PACKET, PACKET_VERSION, int{TPACKET_V3});
  set_option(watcher_, SOL_PACKET, PACKET_RX_RING,
             tpacket_req3{block_bytes, blocks, block_bytes, blocks, 60'000});
  void* ring = mmap(nullptr, std::size_t{block_bytes} * blocks, PROT_READ | PROT_WRITE, MAP_SHARED,
                    watcher_.get(), 0);
  must(ring == MAP_FAILED ? -1 : 0, "watch TCP on lo");
  ring_ = static_cast<char*>(ring);
  const sockaddr_ll lo{AF_PACKET, htons(ETH_P_ALL), 1};
  must(bind(watcher_.get(), reinterpret_cast<const sockaddr*>(&lo), sizeof lo), "watch TCP on lo");
}

Loopback::~Loopback() { munmap(ring_, std::size_t{block_bytes} * blocks); }

// It reads a block that the kernel still fills, which is safe while no thread of the robot runs.
bool Loopback::read(const std::function<void(IpFrame, bool)>& visit) {
  bool has_all = true;
  for (;;) {
    char* start = ring_ + block_ * block_bytes;
    tpacket_hdr_v1& block = reinterpret_cast<tpacket_block_desc*>(start)->hdr.bh1;
    const bool is_full =
        (__atomic_load_n(&block.block_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER) != 0;
    if (packets_read_ < __atomic_load_n(&block.num_pkts, __ATOMIC_ACQUIRE)) {
      char* at = start + (packets_read_ == 0 ? block.offset_to_first_pkt : offset_);
      const auto& header = *reinterpret_cast<const tpacket3_hdr*>(at);
      const auto& link = *reinterpret_cast<const sockaddr_ll*>(at + TPACKET_ALIGN(sizeof header));
      offset_ = static_cast<std::size_t>(at - start) + header.tp_next_offset;
      ++packets_read_;
      has_all = has_all && (header.tp_status & TP_STATUS_LOSING) == 0;
      visit(IpFrame{std::string{at + header.tp_mac, header.tp_snaplen}},
            link.sll_pkttype != PACKET_OUTGOING);
    } else if (is_full) {
      block.num_pkts = packets_read_ = 0;
      __atomic_store_n(&block.block_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
      block_ = (block_ + 1) % blocks;
    } else {
      return has_all;
    }
  }
}

void Loopback::send(const IpFrame& frame) const {
  sockaddr_in four{AF_INET};
  sockaddr_in6 six{.sin6_family = AF_INET6};
  const bool is_ipv4 = frame.is_ipv4();
  std::memcpy(is_ipv4 ? static_cast<void*>(&four.sin_addr) : &six.sin6_addr,
              frame.destination().data(), frame.destination().size());
  sendto((is_ipv4 ? ipv4_ : ipv6_).get(), &frame.bytes()[IpFrame::ip_start],
         frame.bytes().size() - IpFrame::ip_start, 0,
         is_ipv4 ? reinterpret_cast<sockaddr*>(&four) : reinterpret_cast<sockaddr*>(&six),
         is_ipv4 ? sizeof four : sizeof six);
}

} // namespace covey
