#include "robot/init/name_files.hpp"

#include <fmt/format.h>

#include "model/agent_names.hpp"
#include "model/link/frame_headers.hpp"
#include "robot/contract.hpp"

namespace covey {
namespace {

/// The first is the one that its address resolves to. Empty for an agent on another network.
std::string names_of(const pb::RobotOrder::PowerOn& robot, const pb::Service& service, AgentId id) {
  std::vector<std::string> names{host_name_of(id)};
  for (const pb::RobotPlan::Peers& peers : robot.plan().peers()) {
    if (id < peers.first() || id > peers.last()) {
      continue;
    }
    if (peers.is_apart() && id != robot.id()) {
      return "";
    }
    if (const AgentNames::Group group{peers.name(), {peers.first(), peers.last()}};
        !group.name.empty()) {
      names.insert(names.begin(), {group.member(id),
                                   peers.first() == peers.last() ? group.name + "-1" : group.name});
    }
    names.insert(names.end(), peers.aliases().begin(), peers.aliases().end());
  }
  // Within a robot, the name of one of its services means that robot.
  const auto& own = robot.plan().own_names();
  std::erase_if(names, [&](const std::string& name) { return std::ranges::count(own, name) > 0; });
  names.insert(names.end(), own.begin(), id == robot.id() ? own.end() : own.begin());
  if (id == robot.id()) {
    std::erase(names, service.host_name());
  } // That has a line of its own.
  return fmt::to_string(fmt::join(names, " "));
}

} // namespace

NameFiles name_files(const pb::RobotOrder::PowerOn& robot, const pb::Service& service) {
  std::string hosts = "127.0.0.1 localhost\n::1 localhost ip6-localhost ip6-loopback\n"
                      "ff02::1 ip6-allnodes\nff02::2 ip6-allrouters\n" +
                      service.hosts();
  if (!service.host_name().empty()) {
    hosts += fmt::format("{} {}\n", address_text(ipv4_addresses.address_of(robot.id())),
                         service.host_name());
  }
  for (AgentId id = 1; id <= std::min(robot.agents(), ipv4_addresses.most); ++id) {
    const std::string names = names_of(robot, service, id);
    for (const AddressPlan& plan : {ipv4_addresses, ipv6_addresses}) {
      // A Compose file's services expect Docker's names, which have only IPv4.
      hosts += names.empty() || (service.is_of_compose() && plan.address_of(id).size() > 4)
                   ? ""
                   : fmt::format("{} {}\n", address_text(plan.address_of(id)), names);
    }
  }
  NameFiles files{
      {"hosts", hosts},
      {"hostname", (service.host_name().empty() ? robot.host_name() : service.host_name()) + "\n"},
      {"host.conf", "multi on\n"},
      {"gai.conf", "precedence ::ffff:0:0/96 100\n"}, // IPv4 first.
      {"resolv.conf", "nameserver 127.0.0.1\n"}};     // Any other name fails at once.
  if (robot.has_virtual_time()) {
    files["ld.so.preload"] = std::string{preload_library} + "\n";
  }
  return files;
}

} // namespace covey
