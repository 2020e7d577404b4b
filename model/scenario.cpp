#include "model/scenario.hpp"
#include "model/faults/fault_kind.hpp"
#include "model/networks/network_kind.hpp"

namespace covey {

AgentNames Scenario::names() const {
  AgentNames all;
  for (const Group& group : groups) {
    if (group.name.empty()) {
      continue;
    }
    AgentNames::Group named{group.name, group.agents()};
    if (group.robot && (group.robot->services.size() > 1 || !group.robot->compose.empty())) {
      std::ranges::transform(group.robot->services, std::back_inserter(named.services),
                             &Service::name);
    }
    all.add(std::move(named));
  }
  return all;
}

std::string Scenario::program_name(AgentId id, std::uint32_t service) const {
  const std::string name = names().service(id, process_of_service(service));
  return names().text(id) + (name.empty() ? "" : "'s " + name);
}

bool Scenario::measures_separation() const {
  return has_positions() &&
         (expect.min_separation || std::ranges::any_of(metrics, [](const auto& entry) {
            return entry.second.var == separation_var;
          }));
}

bool Scenario::judges_paths() const {
  return measures_separation() || expect.stays_within || !expect.reaches.empty() ||
         std::ranges::any_of(groups,
                             [](const Group& group) { return group.mobility.vehicle.radius > 0; });
}

bool Scenario::shares_air() const {
  return radio.channel || std::ranges::any_of(networks, covey::shares_air);
}

bool Scenario::follows_disks() const {
  return std::ranges::any_of(faults, &Fault::needs_disk) ||
         std::ranges::any_of(hunt.kinds,
                             [](const HuntedKind& one) { return one.kind->info().cuts_power; });
}

} // namespace covey
