#include "robot/robot_plan.hpp"

#include <filesystem>

#include <unistd.h>

#include "model/link/addresses.hpp"
#include "model/link/frame_headers.hpp"
#include "network/keys.hpp"
#include "robot/address_book.hpp"
#include "robot/contract.hpp"
#include "robot/service_plan.hpp"
#include "util/base64.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

using Variables = std::map<std::string, std::string>;

void add_probes(const Scenario& scenario, const Group& group, pb::RobotPlan& plan) {
  const std::vector<Service>& services = group.robot->services;
  std::uint32_t process = 0;
  for (const Probe& probe : scenario.probes) {
    pb::RobotPlan::Probe& entry = *plan.add_probes();
    entry.set_process(++process);
    entry.set_step(probe.at);
    const auto service = std::ranges::find(
        services, probe.service.empty() ? group.name : probe.service, &Service::name);
    entry.set_service(
        service == services.end() ? 0 : static_cast<std::uint32_t>(service - services.begin()));
    entry.mutable_command()->Assign(probe.command.begin(), probe.command.end());
    for (const AgentRange range : probe.agents) {
      entry.add_agents(range.first);
      entry.add_agents(range.last);
    }
  }
}

void add_networks(const Scenario& scenario, const Group& group, pb::RobotPlan& plan) {
  for (const NetworkSpec& network : scenario.networks) {
    pb::RobotPlan::Network& entry = *plan.add_networks();
    entry.set_name(network.name);
    entry.set_subnet(network.subnet);
    entry.set_mtu(network.mtu);
    for (const AgentRange range : network.members) {
      entry.add_members(range.first);
      entry.add_members(range.last);
    }
  }
  for (const Membership& link : group.interfaces()) {
    pb::RobotPlan::Interface& entry = *plan.add_interfaces();
    entry.set_network(link.network.id);
    entry.set_name(link.interface);
  }
}

bool runs_in(const pb::RobotPlan::Probe& probe, AgentId id) {
  return probe.agents().empty() || is_among(probe.agents(), id);
}

void add_variable(std::string_view assignment, Variables& variables) {
  if (const std::size_t equals = assignment.find('='); equals != std::string_view::npos) {
    variables[std::string{assignment.substr(0, equals)}] = assignment.substr(equals + 1);
  }
}

/// Of this machine's variables, only those that say where programs are. Any other could make two
/// runs differ.
Variables inherited_variables(bool in_image) {
  Variables variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    add_variable(*entry, variables);
  }
  if (in_image) {
    variables.erase(key_variable);
    if (variables["HOME"] == "/root") { // Docker has set it for the worker's user.
      variables.erase("HOME");
    }
    return variables;
  }
  std::erase_if(variables, [](const auto& variable) {
    return !variable.first.ends_with("PATH") && !variable.first.ends_with("HOME");
  });
  std::string& path = variables["PATH"];
  for (const std::string folder : {"/usr/local/sbin", "/usr/sbin", "/usr/bin", "/sbin", "/bin"}) {
    if ((":" + path + ":").find(":" + folder + ":") == std::string::npos) {
      path += (path.empty() ? "" : ":") + folder;
    }
  }
  if (std::string& home = variables["HOME"];
      home == "/" || access(home.c_str(), R_OK | X_OK) != 0) {
    home = "/tmp";
  }
  variables.insert({{"USER", "root"}, {"LANG", "C.UTF-8"}});
  return variables;
}

void expand_in(const pb::RobotPlan& plan, std::string& word, const Variables& known,
               bool or_machines) {
  const auto look_up = [&](const std::string& name) -> const char* {
    const auto found = known.find(name);
    return found != known.end()                  ? found->second.c_str()
           : or_machines && name != key_variable ? std::getenv(name.c_str())
                                                 : nullptr;
  };
  word = plan.expands() ? expand_variables(word, look_up) : word;
}

/// The group's own win over Covey's, and those over the image's or the machine's.
Variables variables_for(const pb::RobotPlan& plan, const pb::Service& service, AgentId id,
                        std::uint32_t agents) {
  Variables variables =
      service.unpacked().empty()
          ? inherited_variables(plan.has_image_user())
          : Variables{{"PATH", "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"}};
  variables["HOSTNAME"] =
      service.host_name().empty() ? host_name_in(plan, id) : service.host_name();
  for (const std::string& assignment : service.environment()) {
    add_variable(assignment, variables);
  }
  variables.insert({"PYTHONUNBUFFERED", "1"}); // Or its lines would come late.
  variables["ANTITHESIS_SDK_LOCAL_OUTPUT"] = assertion_pipe;
  const AddressBook book{plan, id, agents};
  for (const auto& [name, value] :
       Variables{{"COVEY_ID", std::to_string(id)},
                 {"COVEY_AGENTS", std::to_string(agents)},
                 {"COVEY_ADDRESS", address_text(book.ipv4(book.first_network(), id))},
                 {"COVEY_ADDRESS6", address_text(book.ipv6(book.first_network(), id))},
                 {"COVEY_DISK", std::string{disk_folder}}}) {
    variables[name] = value;
  }
  Variables given;
  for (const std::string& assignment : plan.environment()) {
    add_variable(assignment, given);
  }
  for (auto& [name, value] : given) {
    expand_in(plan, value, variables, true);
  }
  given.merge(variables);
  return given;
}

} // namespace

std::vector<pb::RobotPlan> robot_plans_of(const Scenario& scenario) {
  std::vector<pb::RobotPlan> plans;
  for (const Group& group : scenario.groups) {
    if (!group.robot) {
      continue;
    }
    pb::RobotPlan& plan = plans.emplace_back();
    plan.set_first(group.first);
    plan.set_last(group.first + group.count - 1);
    plan.mutable_command()->Assign(group.robot->command.begin(), group.robot->command.end());
    for (const auto& [name, value] : group.robot->env) {
      plan.add_environment(std::string{name}.append("=").append(value));
    }
    plan.set_folder(group.robot->folder);
    if (scenario.first_date) {
      plan.set_first_date(scenario.first_date->count());
    }
    plan.set_expands(!scenario.radio.in_kernel);
    plan.set_follows_disk(scenario.follows_disks());
    pb::RobotLimits& limits = *plan.mutable_limits();
    limits.set_processes(group.robot->limits.processes);
    limits.set_memory_bytes(group.robot->limits.memory);
    limits.set_file_bytes(group.robot->limits.files);
    limits.set_output_bytes(group.robot->limits.output);
    limits.set_frames_per_second(group.robot->limits.frames);
    if (group.mobility.kind == Mobility::Kind::mavlink) {
      plan.mutable_mavlink()->set_port(group.mobility.mavlink.port);
      plan.mutable_mavlink()->set_latitude(scenario.geo_origin.value().latitude);
      plan.mutable_mavlink()->set_longitude(scenario.geo_origin.value().longitude);
    }
    add_probes(scenario, group, plan);
    add_networks(scenario, group, plan);
    add_services_and_names(scenario, group, plan);
  }
  return plans;
}

std::vector<pb::RobotPlan> plans_among(std::vector<pb::RobotPlan> plans, AgentRange agents) {
  std::erase_if(plans, [&](const pb::RobotPlan& plan) {
    return plan.last() < agents.first || agents.last < plan.first();
  });
  return plans;
}

std::uint32_t robots_among(const std::vector<pb::RobotPlan>& plans, AgentRange agents) {
  std::uint32_t count = 0;
  for (const pb::RobotPlan& plan : plans_among(plans, agents)) {
    count += std::min(plan.last(), agents.last) - std::max(plan.first(), agents.first) + 1;
  }
  return count;
}

std::string plans_to_word(const std::vector<pb::RobotPlan>& plans) {
  pb::RobotPlans all;
  all.mutable_plans()->Assign(plans.begin(), plans.end());
  return to_base64(all.SerializeAsString());
}

std::vector<pb::RobotPlan> plans_from_word(std::string_view word) {
  pb::RobotPlans all;
  if (const std::optional<std::string> bytes = from_base64(word);
      !bytes || !all.ParseFromString(*bytes)) {
    throw InputError(
        "--robots takes what `covey run` or `covey compose` wrote; by hand, use --scenario");
  }
  return {all.plans().begin(), all.plans().end()};
}

pb::RobotPlan plan_for_robot(pb::RobotPlan plan, AgentId id, std::uint32_t agents) {
  if (plan.interfaces().empty()) { // As in a Compose file that an earlier release wrote.
    plan.add_interfaces()->set_name(interface_name(0));
  }
  auto& probes = *plan.mutable_probes();
  probes.erase(std::remove_if(probes.begin(), probes.end(),
                              [&](const auto& probe) { return !runs_in(probe, id); }),
               probes.end());
  if (plan.services().empty()) {
    std::error_code missing; // The robot then says so.
    const std::filesystem::path folder =
        std::filesystem::canonical(plan.folder().empty() ? "." : plan.folder(), missing);
    pb::Service& program = *plan.add_services();
    program.set_folder(missing ? plan.folder() : folder.string());
    program.set_user(plan.image_user());
    *program.mutable_command() = plan.command();
  }
  for (int index = 0; index < plan.services_size(); ++index) {
    pb::Service& service = *plan.mutable_services(index);
    const Variables variables = variables_for(plan, service, id, agents);
    service.clear_environment();
    for (const auto& [name, value] : variables) {
      service.add_environment(std::string{name}.append("=").append(value));
    }
    for (pb::RobotPlan::Probe& probe : probes) {
      for (int at = 0; static_cast<int>(probe.service()) == index && at < probe.command_size();
           ++at) {
        expand_in(plan, *probe.mutable_command(at), variables, false);
      }
    }
    for (int at = static_cast<int>(plan.image_words());
         !service.is_of_compose() && at < service.command_size(); ++at) {
      expand_in(plan, *service.mutable_command(at), variables, false);
    }
  }
  plan.clear_command();
  plan.clear_environment();
  return plan;
}

std::string expand_variables(std::string_view word,
                             const std::function<const char*(const std::string&)>& look_up) {
  std::string text;
  for (std::size_t at = 0; at < word.size();) {
    const std::string_view rest = word.substr(at);
    const std::size_t end = rest.starts_with("$(") ? rest.find(')') : std::string_view::npos;
    if (end != std::string_view::npos) {
      const char* value = look_up(std::string{rest.substr(2, end - 2)});
      text += value != nullptr ? value : rest.substr(0, end + 1);
      at += end + 1;
    } else {
      text += rest.front();
      at += rest.starts_with("$$") ? 2 : 1;
    }
  }
  return text;
}

} // namespace covey
