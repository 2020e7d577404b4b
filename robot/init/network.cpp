#include "robot/init/network.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <netlink/route/addr.h>

#include "model/link/addresses.hpp"
#include "robot/contract.hpp"
#include "robot/init/netlink.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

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

} // namespace

void apply_sysctl(const pb::RobotPlan::Sysctl& sysctl) {
  must(write_small_file("/proc/sys/net/" + sysctl.name(), sysctl.value()),
       "set the sysctl net/" + sysctl.name(), "correct the service's `sysctls`");
}

Network::Network(const pb::RobotOrder::PowerOn& robot, HostsFiles& hosts)
    : plan_(robot.plan()), hosts_(hosts), book_(plan_, robot.id(), robot.agents()),
      netlink_(owned(nl_socket_alloc(), nl_socket_free)) {
  set_defaults();
  check_netlink(nl_connect(netlink_.get(), NETLINK_ROUTE), "open a netlink socket");
  for (const pb::RobotPlan::Interface& plan : plan_.interfaces()) {
    interfaces_.try_emplace(static_cast<NetworkId>(plan.network()), *netlink_, plan.name(),
                            static_cast<NetworkId>(plan.network()), open_tap(plan.name()));
  }
}

void Network::raise(bool may_batch) {
  change_link(netlink_.get(), static_cast<int>(if_nametoindex("lo")), IFF_UP, may_batch);
  for (std::uint32_t place = 0; const pb::RobotPlan::Interface& plan : plan_.interfaces()) {
    interfaces_.at(static_cast<NetworkId>(plan.network())).raise(book_, place++, may_batch);
  }
  for (const std::string& text : plan_.addresses()) { // The default route leads to the others'.
    std::string address(text.find(':') == std::string::npos ? 4 : 16, '\0');
    inet_pton(family_of(address), text.c_str(), address.data());
    interfaces_.at(book_.first_network())
        .add_address(address, static_cast<int>(8 * address.size()));
  }
  local_api_.reset(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const sockaddr_in place{AF_INET, htons(local_api_port), {htonl(INADDR_LOOPBACK)}};
  must(bind(local_api(), reinterpret_cast<const sockaddr*>(&place), sizeof place),
       "open the local interface");
  if (plan_.has_mavlink()) {
    mavlink_.open(plan_.mavlink().port());
  }
}

void Network::follow(const pb::RobotOrder::Links& links, std::optional<Time> date) {
  const AddressBook before = book_;
  if (book_.follow(links)) {
    hosts_.update(book_, date);
  }
  const AgentId id = book_.self();
  for (auto& [number, interface] : interfaces_) {
    interface.replace_address(before.ipv4(number, id), book_.ipv4(number, id),
                              book_.subnet(number).ipv4_prefix_bits());
    interface.replace_address(before.ipv6(number, id), book_.ipv6(number, id),
                              ipv6_addresses.prefix_bits);
    if (const bool has_carrier = std::ranges::count(links.without_carrier(), number) == 0;
        has_carrier != interface.has_carrier()) {
      // Linux forgets them, and has done so by the time that a program hears of the change.
      for (const std::string& address : std::exchange(answered_[number], {})) {
        interface.remove_neighbour(address);
      }
      interface.set_carrier(has_carrier);
    }
  }
}

bool Network::answer_look_up(const pb::RobotOrder::Neighbour& neighbour) {
  const auto number = static_cast<NetworkId>(neighbour.network());
  const Interface& interface = interfaces_.at(number);
  if (!interface.has_carrier()) { // The question is from just before, and has no answer now.
    return true;
  }
  if (!interface.is_looking_for(neighbour.address())) {
    return false;
  }
  interface.add_neighbour(book_.subnet(number).mac(neighbour.agent()), neighbour.address());
  answered_[number].insert(neighbour.address());
  return true;
}

Interface Network::adopt(const std::string& name, Descriptor tap) const {
  change_link(netlink_.get(), static_cast<int>(if_nametoindex(name.c_str())), 0, false);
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

} // namespace covey
