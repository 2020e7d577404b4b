#include "robot/tracer/network/kernel_timers.hpp"

#include <array>
#include <map>

#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

constexpr std::array<std::pair<const char*, const char*>, 26> settings{{
    // Without SACK, loss is found by counting and never by time.
    {"ipv4/tcp_sack", "0"},
    {"ipv4/tcp_timestamps", "0"},
    {"ipv4/tcp_early_retrans", "0"},
    {"ipv4/tcp_recovery", "0"},
    {"ipv4/tcp_frto", "0"},
    {"ipv4/tcp_congestion_control", "reno"},
    {"ipv4/tcp_autocorking", "0"},
    {"ipv4/tcp_slow_start_after_idle", "0"},
    {"ipv4/tcp_no_metrics_save", "1"},
    {"ipv4/tcp_fastopen", "0"},
    {"ipv4/tcp_moderate_rcvbuf", "0"},
    {"ipv4/tcp_rmem", "4096 524288 524288"},
    {"ipv4/tcp_wmem", "4096 524288 524288"},
    // `TcpConnection` decides when a connection ends.
    {"ipv4/tcp_syn_retries", "127"},
    {"ipv4/tcp_synack_retries", "255"},
    {"ipv4/tcp_retries2", "255"},
    {"ipv4/tcp_orphan_retries", "255"},
    {"ipv4/tcp_fin_timeout", "2000000"},
    {"ipv4/tcp_max_tw_buckets", "0"},
    // Rate limits go by the real clock, and flow labels are random.
    {"ipv4/tcp_invalid_ratelimit", "0"},
    {"ipv4/tcp_challenge_ack_limit", "2147483647"},
    {"ipv4/icmp_ratemask", "0"},
    {"ipv6/icmp/ratemask", "\n"},
    {"ipv6/auto_flowlabels", "0"},
    {"ipv4/ipfrag_time", "2000000"},
    {"ipv6/ip6frag_time", "2000000"},
}};

/// The first window is one segment. The kernel would shrink a larger one after it has repeated a
/// SYN, which it does by the real clock.
const std::map<std::uint16_t, std::uint32_t> route_metrics{{RTAX_LOCK, 1U << RTAX_RTO_MIN},
                                                           {RTAX_RTO_MIN, 120'000},
                                                           {RTAX_QUICKACK, 1},
                                                           {RTAX_INITCWND, 1}};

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
  return raw_bytes(nlmsghdr{static_cast<std::uint32_t>(NLMSG_LENGTH(request.size())), RTM_NEWROUTE,
                            NLM_F_REQUEST | NLM_F_REPLACE}) +
         request;
}

Descriptor open_netlink(std::uint32_t groups) {
  Descriptor socket{::socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE)};
  const sockaddr_nl place{.nl_family = AF_NETLINK, .nl_groups = groups};
  must(bind(socket.get(), reinterpret_cast<const sockaddr*>(&place), sizeof place),
       "open a netlink socket");
  return socket;
}

} // namespace

KernelTimers::KernelTimers(const Network& network)
    : changes_(open_netlink(RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE)), requests_(open_netlink(0)) {
  for (const auto& [name, value] : settings) {
    set_network_sysctl(name, value);
  }
  for (const auto& [number, interface] : network.interfaces()) {
    for (const char* family : {"ipv4", "ipv6"}) {
      const std::string folder = fmt::format("{}/neigh/{}/", family, interface.name());
      set_network_sysctl(folder + "retrans_time_ms", "1000000000");
      set_network_sysctl(folder + "base_reachable_time_ms", "1000000000");
      set_network_sysctl(folder + "delay_first_probe_time", "1000000");
      set_network_sysctl(folder + "unres_qlen_bytes", "16000000");
    }
  }
}

void KernelTimers::follow_routes() const {
  std::array<char, 8192> buffer;
  for (ssize_t size = 0;
       (size = recv(changes_.get(), buffer.data(), buffer.size(), 0)) > 0 || errno == ENOBUFS;) {
    nlmsghdr head{};
    std::memcpy(&head, buffer.data(), sizeof head);
    if (size > 0 && head.nlmsg_type == RTM_NEWROUTE) {
      if (const std::string request =
              with_metrics({&buffer[sizeof head], head.nlmsg_len - sizeof head});
          !request.empty()) {
        send(requests_.get(), request.data(), request.size(), 0);
        recv(requests_.get(), nullptr, 0, 0); // A refusal, if the route has gone again.
      }
    }
  }
}

} // namespace covey
