#include "robot/service_plan.hpp"

#include "model/link/addresses.hpp"

namespace covey {
namespace {

void encode_service(const Service& service, bool is_of_compose, pb::Service& out) {
  out.set_name(service.name);
  out.set_unpacked(service.unpacked);
  out.set_is_of_compose(is_of_compose);
  out.mutable_command()->Assign(service.command.value().begin(), service.command->end());
  for (const auto& [name, value] : service.env) {
    if (value) {
      out.add_environment(name + "=" + *value);
    }
  }
  out.set_user(service.user);
  out.set_folder(service.folder.empty() ? "/" : service.folder);
  std::vector<Volume> volumes = service.volumes;
  std::ranges::stable_sort(volumes, {}, &Volume::target); // One inside another comes after that.
  for (const Volume& volume : volumes) {
    pb::Volume& entry = *out.add_volumes();
    entry.set_kind(static_cast<pb::Volume::Kind>(volume.kind));
    entry.set_source(volume.source);
    entry.set_target(volume.target);
    entry.set_is_read_only(volume.is_read_only);
  }
  out.set_host_name(service.host_name);
  for (const auto& [address, name] : service.hosts) {
    out.mutable_hosts()->append(address).append(" ").append(name).append("\n");
  }
  out.set_restart(static_cast<pb::Service::Restart>(service.restart));
  out.set_most_restarts(service.most_restarts);
  out.set_is_read_only(service.is_read_only);
  out.set_keeps_input_open(service.keeps_input_open);
  pb::Service::Health& health = *out.mutable_health();
  health.mutable_command()->Assign(service.health.test.begin(), service.health.test.end());
  health.set_interval_ns(service.health.interval.count());
  health.set_timeout_ns(service.health.timeout.count());
  health.set_start_period_ns(service.health.start_period.count());
  health.set_start_interval_ns(service.health.start_interval.count());
  health.set_retries(service.health.retries);
}

bool share_a_network(const Group& one, const Group& other) {
  if (!one.robot || !other.robot) {
    return true;
  }
  const auto& own = one.robot->network.networks;
  const auto& others = other.robot->network.networks;
  if (own && others) {
    return std::ranges::find_first_of(*own, *others) != own->end();
  }
  return !(own && own->empty()) && !(others && others->empty());
}

} // namespace

void add_services_and_names(const Scenario& scenario, const Group& group, pb::RobotPlan& plan) {
  const RobotSpec& robot = group.robot.value();
  for (const Service& service : robot.services) {
    encode_service(service, robot.rootfs.empty(), *plan.add_services());
  }
  if (!robot.rootfs.empty()) {
    plan.set_image_words(
        static_cast<std::uint32_t>(plan.services(0).command_size() - plan.command_size()));
  }
  plan.set_name(group.name);
  plan.mutable_addresses()->Assign(robot.network.addresses.begin(), robot.network.addresses.end());
  for (const auto& [name, value] : robot.network.sysctls) {
    pb::RobotPlan::Sysctl& sysctl = *plan.add_sysctls();
    sysctl.set_name(name);
    sysctl.set_value(value);
  }
  for (const Group& other : scenario.groups) {
    const bool is_apart = !share_a_network(group, other);
    if (other.name.empty() && !is_apart && &other != &group) {
      continue;
    }
    pb::RobotPlan::Peers& peers = *plan.add_peers();
    peers.set_first(other.first);
    peers.set_last(other.agents().last);
    peers.set_is_apart(is_apart);
    peers.set_name(other.name);
    if (other.robot && other.robot->compose.empty()) {
      peers.mutable_aliases()->Assign(other.robot->network.aliases.begin(),
                                      other.robot->network.aliases.end());
    }
  }
  if (!robot.compose.empty()) {
    plan.mutable_own_names()->Assign(robot.network.aliases.begin(), robot.network.aliases.end());
  }
}

bool is_reached_by(const pb::RobotPlan& plan, AgentId sender) {
  return std::ranges::none_of(plan.peers(), [&](const pb::RobotPlan::Peers& peers) {
    return peers.is_apart() && peers.first() <= sender && sender <= peers.last();
  });
}

std::string host_name_in(const pb::RobotPlan& plan, AgentId id) {
  return plan.name().empty()
             ? host_name_of(id)
             : AgentNames::Group{plan.name(), {plan.first(), plan.last()}}.member(id);
}

} // namespace covey
