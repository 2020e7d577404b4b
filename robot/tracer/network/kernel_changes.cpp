#include "robot/tracer/network/kernel_changes.hpp"

#include <array>
#include <linux/if_addr.h>
#include <net/if.h>
#include <thread>

#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

/// They put off the timer for sending again, and have each segment acknowledged at once.
const std::map<std::uint16_t, std::uint32_t> route_metrics{
    {RTAX_LOCK, 1U << RTAX_RTO_MIN}, {RTAX_RTO_MIN, 120'000}, {RTAX_QUICKACK, 1}};

template <class Visit>
void each_attribute(std::string_view bytes, Visit visit) {
  for (rtattr head{}; bytes.size() >= sizeof head;
       bytes.remove_prefix(std::min<std::size_t>(RTA_ALIGN(head.rta_len), bytes.size()))) {
    std::memcpy(&head, bytes.data(), sizeof head);
    if (head.rta_len < sizeof head) {
      return;
    }
    visit(static_cast<std::uint16_t>(head.rta_type & NLA_TYPE_MASK),
          bytes.substr(sizeof head, head.rta_len - sizeof head));
  }
}

template <class T>
std::string raw_bytes(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

std::string attribute(std::uint16_t type, std::string_view value) {
  std::string bytes =
      raw_bytes(rtattr{static_cast<std::uint16_t>(RTA_LENGTH(value.size())), type}).append(value);
  bytes.resize(RTA_ALIGN(bytes.size()));
  return bytes;
}

std::string netlink_request(std::uint16_t type, std::string_view body, std::uint16_t flags = 0) {
  return raw_bytes(nlmsghdr{static_cast<std::uint32_t>(NLMSG_LENGTH(body.size())), type,
                            static_cast<std::uint16_t>(NLM_F_REQUEST | flags)})
      .append(body);
}

template <class T>
T from_bytes(std::string_view bytes) {
  T value{};
  std::memcpy(&value, bytes.data(), std::min(sizeof value, bytes.size()));
  return value;
}

/// Calls `visit` with the type and the body of each notification that waits. False if none did.
template <class Visit>
bool each_notification(const Descriptor& socket, Visit visit) {
  std::array<char, 16'384> buffer;
  bool has_any = false;
  for (ssize_t size = 0;
       (size = recv(socket.get(), buffer.data(), buffer.size(), 0)) > 0 || errno == ENOBUFS;) {
    has_any = true;
    if (size > 0) {
      const std::string_view bytes{buffer.data(), static_cast<std::size_t>(size)};
      const auto head = from_bytes<nlmsghdr>(bytes);
      visit(head.nlmsg_type, bytes.substr(sizeof head, head.nlmsg_len - sizeof head));
    }
  }
  return has_any;
}

/// From a route as the kernel tells of it, the request that replaces it; nothing if it has the
/// metrics. It works on the bytes, so that attributes which no library knows are kept.
std::string with_metrics(std::string_view route) {
  rtmsg head{};
  std::memcpy(&head, route.data(), sizeof head);
  head.rtm_flags &= RTNH_F_ONLINK;
  std::string request = raw_bytes(head);
  std::map<std::uint16_t, std::string> metrics;
  each_attribute(route.substr(sizeof head), [&](std::uint16_t type, std::string_view value) {
    if (type == RTA_METRICS) {
      each_attribute(value,
                     [&](std::uint16_t name, std::string_view metric) { metrics[name] = metric; });
    } else if (type != RTA_CACHEINFO) {
      request += attribute(type, value);
    }
  });
  if ((head.rtm_type != RTN_UNICAST && head.rtm_type != RTN_LOCAL) ||
      metrics[RTAX_RTO_MIN] == raw_bytes(route_metrics.at(RTAX_RTO_MIN))) {
    return {};
  }
  for (const auto& [name, value] : route_metrics) {
    metrics[name] = raw_bytes(value);
  }
  std::string nested;
  for (const auto& [name, value] : metrics) {
    nested += attribute(name, value);
  }
  request += attribute(RTA_METRICS, nested);
  return netlink_request(RTM_NEWROUTE, request, NLM_F_REPLACE);
}

Descriptor open_netlink(std::uint32_t groups) {
  Descriptor socket{::socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE)};
  const sockaddr_nl place{.nl_family = AF_NETLINK, .nl_groups = groups};
  must(bind(socket.get(), reinterpret_cast<const sockaddr*>(&place), sizeof place),
       "open a netlink socket");
  return socket;
}

} // namespace

KernelChanges::KernelChanges(const Network& network, Guest& guest)
    : network_(network), guest_(guest),
      routes_(open_netlink(RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE)),
      links_(open_netlink(RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR | RTMGRP_TC)),
      requests_(open_netlink(0)) {}

void KernelChanges::request(const std::string& message) const {
  send(requests_.get(), message.data(), message.size(), 0);
  recv(requests_.get(), nullptr, 0, 0); // An answer, or a refusal if the thing has gone again.
}

void KernelChanges::follow_routes() {
  each_notification(routes_, [&](int type, std::string_view route) {
    if (type == RTM_NEWROUTE) {
      on_route(route);
    }
  });
}

void KernelChanges::on_route(std::string_view route) {
  const std::string replacement = with_metrics(route);
  if (replacement.empty()) {
    return;
  }
  request(replacement); // It has no lifetime.
  std::string identity{route.substr(0, sizeof(rtmsg))};
  Time lifetime{};
  each_attribute(route.substr(sizeof(rtmsg)), [&](std::uint16_t type, std::string_view value) {
    if (type == RTA_CACHEINFO) {
      lifetime = std::chrono::round<std::chrono::seconds>(
          from_bytes<rta_cacheinfo>(value).rta_expires * clock_tick);
    } else if (type != RTA_METRICS) {
      identity += attribute(type, value);
    }
  });
  expiries_.erase(identity);
  if (lifetime > Time{}) {
    expiries_[identity] = {guest_.clock.now() + lifetime, netlink_request(RTM_DELROUTE, identity)};
  }
}

bool KernelChanges::follow_links(bool by_tracer) {
  const auto take = [&](int type, std::string_view body) {
    if (type == RTM_NEWLINK) {
      on_link(body);
    } else if (type == RTM_NEWADDR || type == RTM_DELADDR) {
      on_address(body, type == RTM_DELADDR);
    } else if (type == RTM_NEWQDISC && !by_tracer) {
      each_attribute(body.substr(sizeof(tcmsg)), [&](std::uint16_t name, std::string_view value) {
        if (name == TCA_KIND && !value.starts_with("noqueue") && !value.starts_with("pfifo")) {
          guest_.mark_unlike_linux(fmt::format(
              "uses the queueing discipline {}, which goes by the real clock", value.data()));
        }
      });
    }
  };
  if (!each_notification(links_, take)) {
    return false;
  }
  // A worker of the kernel's puts each IPv6 address to use.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds{5};
  while (network_.has_tentative_address() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::microseconds{100});
  }
  each_notification(links_, take);
  return true;
}

void KernelChanges::on_link(std::string_view link) {
  const auto head = from_bytes<ifinfomsg>(link);
  // Asking makes the kernel take a change of carrier at once, which could else take a second.
  request(netlink_request(RTM_GETLINK, raw_bytes(ifinfomsg{.ifi_index = head.ifi_index})));
  each_attribute(link.substr(sizeof head), [&](std::uint16_t type, std::string_view details) {
    each_attribute(type == IFLA_LINKINFO ? details : "", [&](std::uint16_t name,
                                                             std::string_view kind) {
      if (name == IFLA_INFO_KIND && (head.ifi_flags & IFF_UP) != 0 && !kind.starts_with("tun") &&
          !kind.starts_with("dummy")) {
        guest_.mark_unlike_linux(
            fmt::format("uses a {} device, where the kernel's timers and chance are not replaced",
                        kind.data()));
      }
    });
  });
}

void KernelChanges::on_address(std::string_view address, bool is_gone) {
  constexpr std::uint32_t forever = ~0U;
  const auto head = from_bytes<ifaddrmsg>(address);
  std::string identity =
      raw_bytes(ifaddrmsg{head.ifa_family, head.ifa_prefixlen, 0, 0, head.ifa_index});
  std::uint32_t seconds = forever;
  each_attribute(address.substr(sizeof head), [&](std::uint16_t type, std::string_view value) {
    if (type == IFA_CACHEINFO) {
      seconds = from_bytes<ifa_cacheinfo>(value).ifa_valid;
    } else if (type == IFA_ADDRESS || type == IFA_LOCAL) {
      identity += attribute(type, value);
    }
  });
  expiries_.erase(identity);
  if (!is_gone && seconds != forever) {
    expiries_[identity] = {guest_.clock.now() + std::chrono::seconds{seconds},
                           netlink_request(RTM_DELADDR, identity)};
  }
}

void KernelChanges::expire() {
  for (const auto& [identity, expiry] : expiries_) {
    if (expiry.due <= guest_.clock.now()) {
      request(expiry.request);
    }
  }
  std::erase_if(expiries_,
                [&](const auto& entry) { return entry.second.due <= guest_.clock.now(); });
}

Time KernelChanges::next() const {
  Time first = Time::max();
  for (const auto& [identity, expiry] : expiries_) {
    first = std::min(first, expiry.due);
  }
  return first;
}

} // namespace covey
