#include "robot/tracer/network/settings.hpp"

#include <algorithm>
#include <array>

#include "robot/init/network.hpp"

namespace covey {
namespace {

constexpr std::string_view settings_folder = "/proc/sys/net/";

struct Setting {
  std::string_view name;
  const char* for_kernel;
  const char* shown = nullptr; ///< Linux's default, for one that the tracer stands in for.
};

constexpr std::array settings{
    // Without SACK, loss is found by counting and never by time.
    Setting{"ipv4/tcp_sack", "0"},
    Setting{"ipv4/tcp_timestamps", "0"},
    Setting{"ipv4/tcp_early_retrans", "0"},
    Setting{"ipv4/tcp_recovery", "0"},
    Setting{"ipv4/tcp_frto", "0"},
    Setting{"ipv4/tcp_congestion_control", "reno"},
    Setting{"ipv4/tcp_autocorking", "0"},
    Setting{"ipv4/tcp_slow_start_after_idle", "0"},
    Setting{"ipv4/tcp_no_metrics_save", "1"},
    Setting{"ipv4/tcp_fastopen", "0"},
    Setting{"ipv4/tcp_moderate_rcvbuf", "0"},
    Setting{"ipv4/tcp_mtu_probing", "0"},
    Setting{"ipv4/tcp_max_tw_buckets", "0"},
    // `TcpConnection` decides when a connection ends.
    Setting{"ipv4/tcp_syn_retries", "127", "6"},
    Setting{"ipv4/tcp_synack_retries", "255", "5"},
    Setting{"ipv4/tcp_retries2", "255", "15"},
    Setting{"ipv4/tcp_orphan_retries", "255", "0"},
    Setting{"ipv4/tcp_fin_timeout", "2000000", "60"},
    // Rate limits go by the real clock, and flow labels are random.
    Setting{"ipv4/tcp_invalid_ratelimit", "0"},
    Setting{"ipv4/tcp_challenge_ack_limit", "2147483647"},
    Setting{"ipv4/icmp_ratemask", "0"},
    Setting{"ipv6/icmp/ratemask", ""},
    Setting{"ipv6/auto_flowlabels", "0"},
};

} // namespace

NetworkSettings::NetworkSettings() {
  for (const Setting& setting : settings) {
    shown_.emplace(setting.name, setting.shown != nullptr ? setting.shown : setting.for_kernel);
  }
}

void NetworkSettings::prepare_kernel() {
  for (const Setting& setting : settings) {
    set_network_sysctl(std::string{setting.name}, std::string{setting.for_kernel} + "\n");
  }
  // The kernel would size buffers by round trips in real time. A program may set other sizes.
  set_network_sysctl("ipv4/tcp_rmem", "4096 524288 524288");
  set_network_sysctl("ipv4/tcp_wmem", "4096 524288 524288");
}

void NetworkSettings::prepare_neighbours(const std::string& device) {
  for (const std::string family : {"ipv4/neigh/", "ipv6/neigh/"}) {
    const std::string folder = family + device;
    set_network_sysctl(folder + "/retrans_time_ms", "1000000000");
    set_network_sysctl(folder + "/base_reachable_time_ms", "1000000000");
    set_network_sysctl(folder + "/delay_first_probe_time", "1000000");
    set_network_sysctl(folder + "/unres_qlen_bytes", "16000000");
  }
}

std::string* NetworkSettings::find(std::string_view path) {
  const auto found = path.starts_with(settings_folder)
                         ? shown_.find(path.substr(settings_folder.size()))
                         : shown_.end();
  return found == shown_.end() ? nullptr : &found->second;
}

bool NetworkSettings::is_honoured(std::string_view path) {
  return std::ranges::any_of(settings, [&](const Setting& setting) {
    return path.ends_with(setting.name) && setting.shown != nullptr;
  });
}

} // namespace covey
