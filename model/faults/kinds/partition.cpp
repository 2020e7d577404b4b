#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Partition final : public DropFault {
public:
  Partition()
      : DropFault(Scope::link, Cause::partition,
                  {.help = "Nothing passes between groups of agents",
                   .needs_target = true,
                   .hunted_by_default = true,
                   .hunted_with_certainty = true}) {
    declare({.name = "groups",
             .type = FaultKey::Type::agent_groups,
             .help = "Lists of agents. Those in no list form one more group"});
  }

  std::string_view problem(const Fault& fault) const override {
    return fault.groups.empty() && fault.target == FaultTarget{}
               ? R"(lacks "groups"; add it, as in "groups: [[1, 2], [3, 4, 5]]")"
               : "";
  }

  double chance(const Fault& fault, const Draws& /*draws*/,
                const MessageId& message) const override {
    const auto separates = [&](const AgentSet& group) {
      return has_agent(group, message.from) != has_agent(group, message.to);
    };
    return fault.groups.empty() || std::ranges::any_of(fault.groups, separates) ? fault.p : 0;
  }

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.groups = {generator.draw_agents()};
  }

  std::string fate(const Fault& /*fault*/) const override { return "cut off by a partition"; }
};

} // namespace

std::unique_ptr<FaultKind> make_partition_kind() { return std::make_unique<Partition>(); }

} // namespace covey
