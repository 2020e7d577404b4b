#include "backends/containers/compose.hpp"

#include <unistd.h>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include "backends/containers/container_spec.hpp"
#include "config/scenario_writer.hpp"
#include "config/yaml/emitter.hpp"
#include "model/limits.hpp"
#include "robot/robot_plan.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

/// Text that Compose takes for no variable.
Node literal(const std::string& text) {
  return text_node(boost::replace_all_copy(text, "$", "$$"));
}

Node literals(const Words& words) { return list_node(words, literal); }

Node deployment() {
  return as_block(map_node({{"endpoint_mode", plain_node("dnsrr")},
                            {"restart_policy", map_node({{"condition", plain_node("none")}})}}));
}

/// The scenario's lines, with long ones in pieces, as words of a command. Unlike a mounted file,
/// those reach any host of a swarm.
Words scenario_words(const Scenario& scenario) {
  constexpr std::size_t longest_word = 100'000;
  const std::string text = to_yaml(scenario, true);
  if (text.size() > limits::mebibyte) {
    throw InputError("the scenario, its map and its movement take more than 1 MiB, which a Compose "
                     "file cannot carry; set a larger world.cell_size, or use `covey run --backend "
                     "containers`");
  }
  Words words;
  for (std::size_t start = 0; start < text.size(); start += words.back().size()) {
    words.push_back(text.substr(start, std::min(text.find('\n', start) + 1 - start, longest_word)));
  }
  return words;
}

Node world_service(const Scenario& scenario, const std::string& image, bool stack,
                   bool shares_bundle) {
  const std::string script = fmt::format(
      R"(printf %s "$@" > /tmp/scenario.yaml && exec covey world /tmp/scenario.yaml --listen 'tcp://*:7000' {} --trace /out/run.mcap{})",
      stack ? "--keys /run/secrets" : "--publish-keys /keys",
      scenario.has_robots() ? " --logs /out" : "");
  Words volumes{"./out:/out"};
  if (shares_bundle) {
    volumes.push_back("kit:" + bundle_folder);
  }
  // as-owner gives up root, once it knows who may write to ./out.
  Node service = map_node({{"image", literal(image)},
                           {"user", plain_node("root")},
                           {"entrypoint", literals({"as-owner", "/out", "sh", "-c", script, "sh"})},
                           {"command", as_block(literals(scenario_words(scenario)))}});
  Node deploy = deployment();
  if (stack) {
    add_entry(service, "secrets", literals({"world.key"}));
    add_entry(deploy, "placement", map_node({{"constraints", literals({"node.role == manager"})}}));
  } else {
    volumes.emplace_back("keys:/keys");
  }
  add_entry(service, "volumes", literals(volumes));
  add_entry(service, "deploy", deploy);
  return as_block(service);
}

Node agent_service(const ContainerSpec& spec, AgentRange agents, bool stack) {
  Words command{"agent",
                "--world",
                "tcp://world:7000",
                "--listen",
                "tcp://*:7100",
                "--among",
                fmt::format("{}..{}", agents.first, agents.last),
                stack ? "--keys" : "--await-keys",
                stack ? "/run/secrets" : "/keys"};
  command.insert(command.end(), spec.agent_arguments.begin(), spec.agent_arguments.end());
  if (spec.robots) {
    command.insert(command.end(), {"--robots", plans_to_word({*spec.robots})});
  }
  Node service = map_node({{"image", literal(spec.image)}, {"command", literals(command)}});
  if (spec.robots) {
    add_entry(service, "user", plain_node("root"));
    add_entry(service, "cap_add", literals(robot_capabilities));
    add_entry(service, "security_opt", literals(robot_security_options));
    add_entry(service, "devices", literals({tun_device}));
    add_entry(service, "pids_limit", plain_node(spec.most_processes(1)));
  } else {
    add_entry(service, "cap_drop", literals({"ALL"}));
  }
  Node volumes = literals(stack ? Words{} : Words{"keys:/keys"});
  if (stack) {
    add_entry(service, "secrets", literals({"agent.key"}));
  }
  if (spec.mounts_bundle) {
    add_entry(service, "entrypoint", literals({bundle_program}));
  }
  if (spec.mounts_bundle && !stack) {
    volumes.items.push_back(literal("kit:" + bundle_folder + ":ro"));
    add_entry(service, "depends_on", literals({"world"})); // Its image fills the volume.
  }
  if (!spec.folder.empty()) {
    volumes.items.push_back(map_node({{"type", plain_node("bind")},
                                      {"source", literal(spec.folder)},
                                      {"target", literal(work_folder)},
                                      {"read_only", plain_node(true)}}));
    add_entry(service, "working_dir", literal(work_folder));
  }
  if (!spec.folder.empty() && !spec.robots) {
    add_entry(service, "user", literal(fmt::format("{}:{}", getuid(), getgid())));
  }
  Node deploy = deployment();
  add_entry(deploy, "replicas", plain_node(agents.last - agents.first + 1));
  add_entry(service, "volumes", volumes);
  add_entry(service, "deploy", deploy);
  return as_block(service);
}

Node secrets_from(const std::string& folder) {
  Node secrets = as_block(map_node());
  for (const std::string name : {"world.key", "agent.key"}) {
    add_entry(secrets, name, map_node({{"file", literal(fmt::format("{}/{}", folder, name))}}));
  }
  return secrets;
}

Node shared_volumes(bool shares_bundle) {
  // The keys are in memory, so that they last for one run.
  const Node tmpfs = map_node({{"type", plain_node("tmpfs")}, {"device", plain_node("tmpfs")}});
  Node volumes = as_block(map_node({{"keys", map_node({{"driver_opts", tmpfs}})}}));
  if (shares_bundle) {
    add_entry(volumes, "kit", map_node());
  }
  return volumes;
}

} // namespace

std::string compose_file(const Scenario& scenario, const std::string& image,
                         const std::optional<std::string>& stack_keys) {
  if (scenario.has_robots() && stack_keys) {
    throw InputError("unmodified programs need /dev/net/tun, which `docker stack deploy` gives no "
                     "container; leave out --keys, or start `covey agent --scenario` on each host");
  }
  const bool stack = stack_keys.has_value();
  bool shares_bundle = false;
  Node services = as_block(map_node({{"world", {}}}));
  AgentId before = 0;
  for (const Group& group : scenario.groups) {
    const ContainerSpec spec{scenario, group, image};
    shares_bundle = shares_bundle || (spec.mounts_bundle && !stack);
    const AgentRange range{before + 1, before + group.count};
    const std::string name =
        scenario.groups.size() == 1 ? "agent" : fmt::format("agents-from-{}", range.first);
    add_entry(services, name, agent_service(spec, range, stack));
    before = range.last;
  }
  services.items.front() = world_service(scenario, image, stack, shares_bundle);
  Node root = as_block(map_node({{"version", literal("3.8")}, {"services", services}}));
  stack ? add_entry(root, "secrets", secrets_from(*stack_keys))
        : add_entry(root, "volumes", shared_volumes(shares_bundle));
  return "# Written by `covey compose`. The trace goes to ./out/run.mcap.\n" + to_yaml(root) + "\n";
}

} // namespace covey
