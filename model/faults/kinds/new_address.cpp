#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class NewAddress final : public NetworkFault {
public:
  NewAddress()
      : NetworkFault({.help = "A robot's interface gets another address, and its name follows",
                      .hunted_by_default = true,
                      .hunted_with_certainty = true,
                      .aimed_share = 0.5}) {}

  bool suits(const Scenario& scenario, const NetworkSpec& network) const override {
    return std::ranges::any_of(network.members,
                               [&](AgentRange range) { return scenario.robots_among(range) > 0; });
  }

  std::string_view needs() const override { return "unmodified programs"; }

  bool covers(const Fault& fault, const Peer& agent, bool is_robot) const override {
    return is_robot && fault.target.covers(agent);
  }

  void apply(const Fault& fault, Port& port) const override {
    port.lease = fault.stream.value_or(0) + 1;
  }

  std::string sentence(const Fault& /*fault*/, const SentenceParts& parts) const override {
    return fmt::format("{} had another address{} {}", parts.agents(), parts.on_network(),
                       parts.when());
  }
};

} // namespace

std::unique_ptr<FaultKind> make_new_address_kind() { return std::make_unique<NewAddress>(); }

} // namespace covey
