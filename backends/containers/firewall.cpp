#include "backends/containers/firewall.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include <fmt/core.h>
#include <nftables/libnftables.h>

#include "util/errors.hpp"

namespace covey {

Firewall::Firewall(const Endpoint& world) : nft_(nft_ctx_new(NFT_CTX_DEFAULT), nft_ctx_free) {
  nft_ctx_buffer_output(nft_.get());
  nft_ctx_buffer_error(nft_.get());
  // Without ARP, packets would queue while two agents are apart, and all arrive once they meet.
  execute(fmt::format("add table netdev covey\n"
                      "add chain netdev covey contacts\n"
                      "add chain netdev covey radio {{ type filter hook ingress device eth0 "
                      "priority 0; policy drop; }}\n"
                      "add rule netdev covey radio ether type arp accept\n"
                      "add rule netdev covey radio ip saddr {} tcp sport {} accept\n"
                      "add rule netdev covey radio jump contacts\n",
                      world.resolved().host, world.port));
}

void Firewall::open_to(const std::vector<Contact>& contacts) {
  constexpr double resolution = 1e6;
  std::string counters;
  std::string rules;
  for (const Contact& contact : contacts) {
    const auto add_rule = [&](const std::optional<DropRule>& rule, const std::string& condition) {
      const std::string name =
          rule ? fmt::format("from_{}_{}_{}", contact.id, name_of(rule->cause),
                             rule->fault ? std::to_string(*rule->fault) : "radio")
               : fmt::format("from_{}", contact.id);
      if (counters_.try_emplace(name, Counter{contact.id, rule}).second) {
        counters += fmt::format("add counter netdev covey {}\n", name);
      }
      rules += fmt::format("add rule netdev covey contacts ip saddr {} {} counter name \"{}\" {}\n",
                           contact.address, condition, name, rule ? "drop" : "accept");
    };
    for (const DropRule& rule : contact.drop_rules) {
      const double below = std::round(rule.chance * resolution);
      add_rule(rule, below >= resolution
                         ? ""
                         : fmt::format("numgen random mod {:.0f} < {:.0f}", resolution, below));
    }
    add_rule(std::nullopt, "");
  }
  if (rules != rules_) {
    execute(counters + "flush chain netdev covey contacts\n" + rules);
    rules_ = rules;
  }
}

std::vector<AgentId> Firewall::count(AgentId self, Step step, MessageStats& stats) {
  std::vector<AgentId> heard;
  std::istringstream words{counters_.empty() ? "" : execute("list counters table netdev covey\n")};
  // Each is listed as "counter NAME { packets N bytes N }".
  std::string name;
  std::uint64_t packets = 0;
  for (std::string word; words >> word;) {
    if (word != "counter" || !(words >> name >> word >> word >> packets)) {
      continue;
    }
    Counter& counter = counters_.at(name);
    for (; counter.seen < packets; ++counter.seen) {
      ++stats.sent;
      if (!counter.rule) {
        heard.push_back(counter.sender);
        continue;
      }
      stats.count_drop({counter.sender, self, step, counter.rule->cause});
      if (counter.rule->fault) {
        stats.count_hits(*counter.rule->fault);
      }
    }
  }
  std::ranges::sort(heard);
  return heard;
}

std::string Firewall::execute(const std::string& commands) {
  if (nft_run_cmd_from_buffer(nft_.get(), commands.c_str()) != 0) {
    throw RunError(
        fmt::format("nftables refused the radio's rules; the kernel needs its netdev family "
                    "and numgen: {}",
                    nft_ctx_get_error_buffer(nft_.get())));
  }
  return nft_ctx_get_output_buffer(nft_.get());
}

} // namespace covey
