#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "model/link/drop_rules.hpp"
#include "network/endpoint.hpp"

struct nft_ctx;

namespace covey {

/// One agent's radio, as nftables rules on its container's network device. The receiver filters,
/// since only it can treat a broadcast differently from the others who get it.
class Firewall {
public:
  /// A peer, and the drop rules for what it sends at this step.
  struct Contact {
    AgentId id = 0;
    std::string address;
    std::vector<DropRule> drop_rules;
  };

  /// Lets in nothing but ARP and the world. Throws `RunError`, as all here does.
  explicit Firewall(const Endpoint& world);

  /// Replaces the contacts in one transaction.
  void open_to(const std::vector<Contact>& contacts);

  /// Accounts for the packets since the last call, as sent to `self` at `step`, and returns the
  /// sender of each that passed.
  std::vector<AgentId> count(AgentId self, Step step, MessageStats& stats);

private:
  struct Counter {
    AgentId sender = 0;
    std::optional<DropRule> rule; ///< None for packets that pass.
    std::uint64_t seen = 0;
  };

  std::string execute(const std::string& commands);

  std::unique_ptr<nft_ctx, void (*)(nft_ctx*)> nft_;
  std::map<std::string, Counter> counters_; ///< They outlive the rules, so no packet is missed.
  std::string rules_;
};

} // namespace covey
