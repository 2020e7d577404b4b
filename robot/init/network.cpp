#include "robot/init/network.hpp"

#include <array>
#include <netlink/msg.h>

#include <arpa/inet.h>
#include <fcntl.h>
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

#include "model/link/addresses.hpp"
#include "robot/contract.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

/// Frames that may wait for the agent to read them.
constexpr unsigned queue_length = 8192;

template <class T>
auto owned(T* object, void (*release)(T*)) {
  if (object == nullptr) {
    throw OutOfMemory{};
  }
  return std::unique_ptr<T, void (*)(T*)>{object, release};
}

int family_of(std::string_view address) {
  return address.size() == 4 ? AF_INET : address.size() == 16 ? AF_INET6 : AF_LLC;
}

auto netlink_address(std::string_view address) {
  return owned(nl_addr_build(family_of(address), address.data(), address.size()), nl_addr_put);
}

void check_netlink(int result, std::string_view action) {
  if (result < 0) {
    throw RunError(fmt::format("cannot {}: {}", action, nl_geterror(result)));
  }
}

bool has_ipv6() { return access("/proc/sys/net/ipv6", F_OK) == 0; }

/// A new namespace copies some of these from the machine.
void set_defaults() {
  const auto set = set_network_sysctl;
  for (const std::string scope : {"all/", "default/"}) {
    // A redirect would send a robot straight to one that is out of range.
    for (const char* name : {"forwarding", "rp_filter", "send_redirects", "accept_redirects"}) {
      set("ipv4/conf/" + scope + name, "0");
    }
    for (const char* name : {"disable_ipv6", "forwarding", "accept_redirects", "accept_dad",
                             "accept_ra", "router_solicitations"}) {
      set("ipv6/conf/" + scope + name, "0");
    }
  }
  set("ipv6/conf/default/addr_gen_mode", "1");
  set("ipv6/conf/default/keep_addr_on_down", "1");
  // Only a few are allowed here, and every kernel has this one.
  set("ipv4/tcp_congestion_control", "reno");
  // As in Docker, for an image's user. The second fails where only root is mapped.
  set("ipv4/ip_unprivileged_port_start", "0");
  set("ipv4/ping_group_range", "0 0");
  set("ipv4/ping_group_range", "0 2147483647");
}

Descriptor open_tap(const std::string& name) {
  Descriptor tap{open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC)};
  must(tap.get(), "open /dev/net/tun",
       errno == EACCES ? "run `sudo chmod 666 /dev/net/tun`, which is its usual mode"
                       : "run `sudo modprobe tun`, or give this container --device /dev/net/tun");
  ifreq request{};
  name.copy(request.ifr_name, IFNAMSIZ - 1);
  request.ifr_flags = IFF_TAP | IFF_NO_PI;
  must(ioctl(tap.get(), TUNSETIFF, &request), "make a TAP device");
  // Then it goes with the namespace. Removing it on close makes robots wait for one another.
  must(ioctl(tap.get(), TUNSETPERSIST, 1), "make a TAP device");
  return tap;
}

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

template <class Wanted>
bool any_address(nl_sock* netlink, Wanted wanted) {
  nl_cache* all = nullptr;
  check_netlink(rtnl_addr_alloc_cache(netlink, &all), "list addresses");
  const auto cache = owned(all, nl_cache_free);
  for (nl_object* entry = nl_cache_get_first(all); entry != nullptr;
       entry = nl_cache_get_next(entry)) {
    if (wanted(reinterpret_cast<rtnl_addr*>(entry))) {
      return true;
    }
  }
  return false;
}

/// Sets those flags, and for an interface `mac` too.
void change_link(nl_sock* netlink, int index, unsigned flags, std::string_view mac,
                 bool may_batch) {
  const auto link = owned(rtnl_link_alloc(), rtnl_link_put);
  const auto change = owned(rtnl_link_alloc(), rtnl_link_put);
  rtnl_link_set_ifindex(link.get(), index);
  rtnl_link_set_flags(change.get(), flags);
  if (!mac.empty()) {
    rtnl_link_set_addr(change.get(), netlink_address(mac).get());
    rtnl_link_set_txqlen(change.get(), queue_length);
  }
  nl_msg* request = nullptr;
  check_netlink(rtnl_link_build_change_request(link.get(), change.get(), 0, &request),
                "raise a link");
  if (!may_batch) {
    nla_put_u32(request, IFLA_GSO_MAX_SEGS, 1);
  }
  check_netlink(nl_send_sync(netlink, request), "raise a link");
}

} // namespace

void set_network_sysctl(const std::string& name, std::string_view value) {
  write_small_file("/proc/sys/net/" + name, value);
}

void apply_sysctl(const pb::RobotPlan::Sysctl& sysctl) {
  must(write_small_file("/proc/sys/net/" + sysctl.name(), sysctl.value()),
       "set the sysctl net/" + sysctl.name(), "correct the service's `sysctls`");
}

Network::Network(const pb::RobotOrder::PowerOn& robot)
    : netlink_(owned(nl_socket_alloc(), nl_socket_free)) {
  set_defaults();
  check_netlink(nl_connect(netlink_.get(), NETLINK_ROUTE), "open a netlink socket");
  for (const pb::RobotOrder::PowerOn::Interface& plan : robot.interfaces()) {
    interfaces_.try_emplace(static_cast<NetworkId>(plan.network()), *netlink_, plan.name(),
                            static_cast<NetworkId>(plan.network()), open_tap(plan.name()));
  }
}

void Network::raise(const pb::RobotOrder::PowerOn& robot, bool may_batch) {
  change_link(netlink_.get(), static_cast<int>(if_nametoindex("lo")), IFF_UP, {}, may_batch);
  for (const auto& [number, interface] : interfaces_) {
    interface.raise(robot.id(), may_batch);
  }
  for (const std::string& text :
       robot.plan().addresses()) { // The default route leads to the others'.
    std::string address(text.find(':') == std::string::npos ? 4 : 16, '\0');
    inet_pton(family_of(address), text.c_str(), address.data());
    interfaces_.begin()->second.add_address(address, static_cast<int>(8 * address.size()));
  }
  local_api_.reset(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const sockaddr_in place{AF_INET, htons(local_api_port), {htonl(INADDR_LOOPBACK)}};
  must(bind(local_api(), reinterpret_cast<const sockaddr*>(&place), sizeof place),
       "open the local interface");
}

Interface Network::adopt(const std::string& name, Descriptor tap) const {
  change_link(netlink_.get(), static_cast<int>(if_nametoindex(name.c_str())), 0, {}, false);
  Interface interface {
    *netlink_, name, 0, std::move(tap)
  };
  interface.remove_queue();
  return interface;
}

bool Network::has_address(std::string_view address) const {
  return any_address(netlink_.get(), [&](rtnl_addr* entry) {
    const nl_addr* own = rtnl_addr_get_local(entry);
    return std::string_view{static_cast<const char*>(nl_addr_get_binary_addr(own)),
                            nl_addr_get_len(own)} == address;
  });
}

bool Network::has_tentative_address() const {
  return any_address(netlink_.get(), [&](rtnl_addr* entry) {
    ifreq link{};
    return (rtnl_addr_get_flags(entry) & (IFA_F_TENTATIVE | IFA_F_DADFAILED)) == IFA_F_TENTATIVE &&
           if_indextoname(static_cast<unsigned>(rtnl_addr_get_ifindex(entry)), link.ifr_name) !=
               nullptr &&
           ioctl(local_api(), SIOCGIFFLAGS, &link) == 0 && (link.ifr_flags & IFF_RUNNING) != 0;
  });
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

void Interface::raise(AgentId id, bool may_batch) const {
  remove_queue();
  change_link(netlink_, device_, IFF_UP, mac_addresses.address_of(id), may_batch);
  add_address(ipv4_addresses.address_of(id), ipv4_addresses.prefix_bits);
  add_default_route(AF_INET);
  if (has_ipv6()) {
    for (const AddressPlan& plan : {link_local_addresses, ipv6_addresses}) {
      add_address(plan.address_of(id), plan.prefix_bits);
      await_address(plan.address_of(id), device_);
    }
    add_default_route(AF_INET6);
    // From now on the kernel makes the same link-local address, whenever the link comes up again.
    set_network_sysctl("ipv6/conf/" + name_ + "/addr_gen_mode", "0");
  }
}

void Interface::add_address(std::string_view address, int prefix_bits) const {
  const auto entry = owned(rtnl_addr_alloc(), rtnl_addr_put);
  rtnl_addr_set_ifindex(entry.get(), device_);
  rtnl_addr_set_local(entry.get(), netlink_address(address).get());
  rtnl_addr_set_prefixlen(entry.get(), prefix_bits);
  if (family_of(address) == AF_INET) {
    rtnl_addr_set_broadcast(
        entry.get(), netlink_address(ipv4_addresses.address_of(ipv4_addresses.most + 1)).get());
  } else {
    rtnl_addr_set_flags(entry.get(), IFA_F_NODAD);
  }
  check_netlink(rtnl_addr_add(netlink_, entry.get(), 0), "give " + name_ + " an address");
}

// Broadcast and multicast take it, and programs find their own address by it. Its metric lets a
// routing daemon's win.
void Interface::add_default_route(int family) const {
  constexpr std::uint32_t metric = 65'535;
  const auto route = owned(rtnl_route_alloc(), rtnl_route_put);
  const auto everywhere = netlink_address(std::string(family == AF_INET ? 4 : 16, '\0'));
  nl_addr_set_prefixlen(everywhere.get(), 0);
  rtnl_route_set_dst(route.get(), everywhere.get());
  rtnl_route_set_priority(route.get(), metric);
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

void Interface::add_neighbour(AgentId id, std::string_view address) const {
  const auto entry = owned(rtnl_neigh_alloc(), rtnl_neigh_put);
  rtnl_neigh_set_ifindex(entry.get(), device_);
  rtnl_neigh_set_dst(entry.get(), netlink_address(address).get());
  rtnl_neigh_set_lladdr(entry.get(), netlink_address(mac_addresses.address_of(id)).get());
  rtnl_neigh_set_state(entry.get(), NUD_PERMANENT);
  // This fails only if the program has removed the device.
  rtnl_neigh_add(netlink_, entry.get(), NLM_F_CREATE | NLM_F_REPLACE);
}

void Interface::give_up_neighbour(std::string_view address) const {
  const auto entry = owned(rtnl_neigh_alloc(), rtnl_neigh_put);
  rtnl_neigh_set_ifindex(entry.get(), device_);
  rtnl_neigh_set_dst(entry.get(), netlink_address(address).get());
  rtnl_neigh_set_state(entry.get(), NUD_FAILED);
  rtnl_neigh_add(netlink_, entry.get(), NLM_F_REPLACE);
}

} // namespace covey
