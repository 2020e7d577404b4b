#include "robot/init/interface.hpp"

#include <netlink/msg.h>
#include <thread>

#include <linux/if_tun.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <netlink/attr.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>
#include <netlink/route/neighbour.h>
#include <netlink/route/qdisc.h>
#include <netlink/route/route.h>

#include "robot/init/netlink.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

/// Frames that may wait for the agent to read them.
constexpr unsigned queue_length = 8192;

bool has_ipv6() { return access("/proc/sys/net/ipv6", F_OK) == 0; }

/// The kernel puts an IPv6 address to use a moment after it was added, and tells those who listen.
void await_address(std::string_view address, int device) {
  const auto changes = owned(nl_socket_alloc(), nl_socket_free);
  check_netlink(nl_connect(changes.get(), NETLINK_ROUTE), "open a netlink socket");
  check_netlink(nl_socket_add_membership(changes.get(), RTNLGRP_IPV6_IFADDR), "watch addresses");
  sockaddr_in6 place{.sin6_family = AF_INET6, .sin6_scope_id = static_cast<std::uint32_t>(device)};
  std::memcpy(&place.sin6_addr, address.data(), address.size());
  const Descriptor trial{must(socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0), "open a socket")};
  while (bind(trial.get(), reinterpret_cast<const sockaddr*>(&place), sizeof place) != 0) {
    must(errno == EADDRNOTAVAIL ? 0 : -1, "use an IPv6 address");
    recv(nl_socket_get_fd(changes.get()), nullptr, 0, 0);
  }
}

auto address_entry(int device, std::string_view address, int prefix_bits) {
  auto entry = owned(rtnl_addr_alloc(), rtnl_addr_put);
  rtnl_addr_set_ifindex(entry.get(), device);
  rtnl_addr_set_local(entry.get(), netlink_address(address).get());
  rtnl_addr_set_prefixlen(entry.get(), prefix_bits);
  return entry;
}

auto neighbour_entry(int device, std::string_view address) {
  auto entry = owned(rtnl_neigh_alloc(), rtnl_neigh_put);
  rtnl_neigh_set_ifindex(entry.get(), device);
  rtnl_neigh_set_dst(entry.get(), netlink_address(address).get());
  return entry;
}

} // namespace

void set_network_sysctl(const std::string& name, std::string_view value) {
  write_small_file("/proc/sys/net/" + name, value);
}

void change_link(nl_sock* netlink, int index, unsigned flags, bool may_batch, std::string_view mac,
                 std::uint32_t mtu) {
  const auto link = owned(rtnl_link_alloc(), rtnl_link_put);
  const auto change = owned(rtnl_link_alloc(), rtnl_link_put);
  rtnl_link_set_ifindex(link.get(), index);
  rtnl_link_set_flags(change.get(), flags);
  if (!mac.empty()) {
    rtnl_link_set_addr(change.get(), netlink_address(mac).get());
    rtnl_link_set_txqlen(change.get(), queue_length);
    rtnl_link_set_mtu(change.get(), mtu);
  }
  nl_msg* request = nullptr;
  check_netlink(rtnl_link_build_change_request(link.get(), change.get(), 0, &request),
                "raise a link");
  if (!may_batch) {
    nla_put_u32(request, IFLA_GSO_MAX_SEGS, 1);
  }
  check_netlink(nl_send_sync(netlink, request), "raise a link");
}

Interface::Interface(nl_sock& netlink, std::string name, NetworkId network, Descriptor tap)
    : netlink_(&netlink), name_(std::move(name)), network_(network), tap_(std::move(tap)),
      device_(static_cast<int>(if_nametoindex(name_.c_str()))) {}

// A kernel may have no queueing disciplines at all.
void Interface::remove_queue() const {
  const auto queue = owned(rtnl_qdisc_alloc(), rtnl_qdisc_put);
  rtnl_tc_set_ifindex(TC_CAST(queue.get()), device_);
  rtnl_tc_set_parent(TC_CAST(queue.get()), TC_H_ROOT);
  rtnl_tc_set_kind(TC_CAST(queue.get()), "noqueue");
  rtnl_qdisc_add(netlink_, queue.get(), NLM_F_CREATE | NLM_F_REPLACE);
}

void Interface::raise(const AddressBook& book, std::uint32_t place, bool may_batch) {
  const Subnet subnet = book.subnet(network_);
  broadcast_ = subnet.ipv4_broadcast();
  remove_queue();
  change_link(netlink_, device_, IFF_UP, may_batch, subnet.mac(book.self()), book.mtu(network_));
  add_address(subnet.ipv4(book.self()), subnet.ipv4_prefix_bits());
  add_default_route(AF_INET, place);
  if (has_ipv6() && book.has_ipv6(network_)) {
    for (const std::string& address : {subnet.link_local(book.self()), subnet.ipv6(book.self())}) {
      add_address(address, ipv6_addresses.prefix_bits);
      await_address(address, device_);
    }
    add_default_route(AF_INET6, place);
    // From now on the kernel makes the same link-local address, whenever the link comes up again.
    set_network_sysctl("ipv6/conf/" + name_ + "/addr_gen_mode", "0");
  }
}

int Interface::request_address(std::string_view address, int prefix_bits) const {
  const auto entry = address_entry(device_, address, prefix_bits);
  if (family_of(address) == AF_INET) {
    rtnl_addr_set_broadcast(entry.get(), netlink_address(broadcast_).get());
  } else {
    rtnl_addr_set_flags(entry.get(), IFA_F_NODAD);
  }
  return rtnl_addr_add(netlink_, entry.get(), 0);
}

void Interface::add_address(std::string_view address, int prefix_bits) const {
  check_netlink(request_address(address, prefix_bits), "give " + name_ + " an address");
}

void Interface::replace_address(std::string_view old, std::string_view address,
                                int prefix_bits) const {
  if (old == address) {
    return;
  }
  set_network_sysctl("ipv4/conf/" + name_ + "/promote_secondaries", "1");
  if (request_address(address, prefix_bits) == 0 && family_of(address) == AF_INET6 &&
      (flags() & IFF_RUNNING) != 0) {
    await_address(address, device_);
  }
  rtnl_addr_delete(netlink_, address_entry(device_, old, prefix_bits).get(), 0);
}

unsigned Interface::flags() const {
  rtnl_link* link = nullptr;
  return rtnl_link_get_kernel(netlink_, device_, nullptr, &link) < 0
             ? 0
             : rtnl_link_get_flags(owned(link, rtnl_link_put).get());
}

// Asking makes a new kernel act at once. An old one may take a second.
void Interface::set_carrier(bool has_carrier) {
  has_carrier_ = has_carrier;
  int value = has_carrier ? 1 : 0;
  ioctl(tap(), TUNSETCARRIER, &value);
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds{3};
  const unsigned unchanged = IFF_UP | (has_carrier ? 0 : IFF_RUNNING);
  while ((flags() & (IFF_UP | IFF_RUNNING)) == unchanged &&
         std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds{1});
  }
}

// Broadcast and multicast take it, and programs find their own address by it. Its metric lets a
// routing daemon's win, and the first interface's over the others'.
void Interface::add_default_route(int family, std::uint32_t place) const {
  constexpr std::uint32_t metric = 65'535;
  const auto route = owned(rtnl_route_alloc(), rtnl_route_put);
  const auto everywhere = netlink_address(std::string(family == AF_INET ? 4 : 16, '\0'));
  nl_addr_set_prefixlen(everywhere.get(), 0);
  rtnl_route_set_dst(route.get(), everywhere.get());
  rtnl_route_set_priority(route.get(), metric + place);
  rtnl_nexthop* hop = owned(rtnl_route_nh_alloc(), rtnl_route_nh_free).release();
  rtnl_route_nh_set_ifindex(hop, device_);
  rtnl_route_add_nexthop(route.get(), hop);
  check_netlink(rtnl_route_add(netlink_, route.get(), 0), "add a route");
}

// libnl could only list all neighbours, which walks a table that the whole machine shares.
bool Interface::is_looking_for(std::string_view address) const {
  const auto request = owned(nlmsg_alloc_simple(RTM_GETNEIGH, 0), nlmsg_free);
  ndmsg wanted{.ndm_family = static_cast<std::uint8_t>(family_of(address)), .ndm_ifindex = device_};
  nlmsg_append(request.get(), &wanted, sizeof wanted, NLMSG_ALIGNTO);
  nla_put(request.get(), NDA_DST, static_cast<int>(address.size()), address.data());
  nlmsghdr& header = *nlmsg_hdr(request.get());
  header.nlmsg_flags = NLM_F_REQUEST;
  struct {
    nlmsghdr header;
    ndmsg entry;
  } answer{};
  const int socket = nl_socket_get_fd(netlink_);
  must(send(socket, &header, header.nlmsg_len, 0), "ask for a neighbour");
  must(recv(socket, &answer, sizeof answer, 0), "ask for a neighbour");
  return answer.header.nlmsg_type == RTM_NEWNEIGH && answer.entry.ndm_state == NUD_INCOMPLETE;
}

void Interface::add_neighbour(std::string_view mac, std::string_view address) const {
  const auto entry = neighbour_entry(device_, address);
  rtnl_neigh_set_lladdr(entry.get(), netlink_address(mac).get());
  rtnl_neigh_set_state(entry.get(), NUD_PERMANENT);
  // This fails only if the program has removed the device.
  rtnl_neigh_add(netlink_, entry.get(), NLM_F_CREATE | NLM_F_REPLACE);
}

void Interface::remove_neighbour(std::string_view address) const {
  rtnl_neigh_delete(netlink_, neighbour_entry(device_, address).get(), 0);
}

void Interface::give_up_neighbour(std::string_view address) const {
  const auto entry = neighbour_entry(device_, address);
  rtnl_neigh_set_state(entry.get(), NUD_FAILED);
  rtnl_neigh_add(netlink_, entry.get(), NLM_F_REPLACE);
}

} // namespace covey
