#include "cli/output/network_summary.hpp"

#include <fmt/format.h>

#include "model/link/frame_headers.hpp"
#include "model/networks/network_kind.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::string subnet_text(const Subnet& subnet) {
  return fmt::format("{}/{}", address_text(subnet.ipv4_network()), subnet.ipv4_prefix_bits());
}

/// Null unless the group is on that network.
const Membership* membership_of(const Group& group, const NetworkSpec& network) {
  const auto found = std::ranges::find(group.networks, network.name,
                                       [](const Membership& one) { return one.network.name; });
  return found == group.networks.end() ? nullptr : &*found;
}

} // namespace

std::string networks_summary(const Scenario& scenario) {
  const AgentNames names = scenario.names();
  std::string text;
  for (const NetworkSpec& network : scenario.networks) {
    const Subnet subnet = scenario.subnet_of(network.id);
    text += fmt::format("  {}: {}, {}; MTU {}{}{}\n", network.name, network.kind->name(),
                        network.kind->summary(network, scenario.scale.cell_size), network.mtu,
                        scenario.has_robots() ? "; " + subnet_text(subnet) : "",
                        network.bridge.empty() ? "" : ", bridged to " + network.bridge);
    for (std::size_t number = 0; const Point place : network.access_points) {
      text += fmt::format("    access point {}: at [{}, {}] m\n", number++, short_number(place.x),
                          short_number(place.y));
    }
    for (const Group& group : scenario.groups) {
      if (const Membership* link = membership_of(group, network)) {
        const std::string addresses =
            address_text(subnet.ipv4(group.first)) +
            (group.count > 1 ? " to " + address_text(subnet.ipv4(group.agents().last)) : "");
        text += fmt::format("    {}{}\n", names.text({group.agents()}),
                            group.robot ? fmt::format(": {}, {}", link->interface, addresses) : "");
      }
    }
  }
  return text;
}

Json networks_json(const Scenario& scenario) {
  const AgentNames names = scenario.names();
  return json_list(scenario.networks, [&](const NetworkSpec& network) {
    const Subnet subnet = scenario.subnet_of(network.id);
    const auto member = [&](AgentId id) {
      Json entry = json_object("id", id, "name", names.host(id));
      if (const Group& group = scenario.group_of(id); group.robot) {
        entry["interface"] = membership_of(group, network)->interface;
        entry["address"] = address_text(subnet.ipv4(id));
      }
      return entry;
    };
    return json_object("name", network.name, "kind", network.kind->name(), "mtu", network.mtu,
                       "subnet", subnet_text(subnet), "range_metres",
                       or_null(network.kind->range_in_metres(network, scenario.scale.cell_size)),
                       "access_points",
                       json_list(network.access_points,
                                 [](Point place) {
                                   return Json::array({place.x, place.y});
                                 }),
                       "members", json_list(members_of(network.members), member));
  });
}

} // namespace covey
