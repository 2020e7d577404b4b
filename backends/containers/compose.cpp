#include "backends/containers/compose.hpp"

#include <unistd.h>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include "backends/containers/container_spec.hpp"
#include "config/scenario_writer.hpp"
#include "model/limits.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

/// Text that neither YAML nor Compose's variables can take for anything else.
std::string literal(const std::string& text) {
  return boost::replace_all_copy(to_yaml(text), "$", "$$");
}

std::string literals(const Words& words, std::string_view separator = ", ") {
  Words quoted(words.size());
  std::ranges::transform(words, quoted.begin(), literal);
  return fmt::format("{}", fmt::join(quoted, separator));
}

/// The scenario's lines, with long ones in pieces, as words of a command. Unlike a mounted file,
/// those reach any host of a swarm.
Words scenario_words(const Scenario& scenario) {
  constexpr std::size_t longest_word = 100'000;
  const std::string text = to_yaml(scenario, true);
  if (text.size() > limits::mebibyte) {
    throw InputError(
        "the scenario and its map take more than 1 MiB, which a Compose file cannot carry; "
        "set a larger world.cell_size, or use `covey run --backend containers`");
  }
  Words words;
  for (std::size_t start = 0; start < text.size(); start += words.back().size()) {
    words.push_back(text.substr(start, std::min(text.find('\n', start) + 1 - start, longest_word)));
  }
  return words;
}

std::string world_service(const Scenario& scenario, const std::string& image, bool stack,
                          bool shares_bundle) {
  const std::string script = fmt::format(
      R"(printf %s "$@" > /tmp/scenario.yaml && exec covey world /tmp/scenario.yaml --listen 'tcp://*:7000' {} --trace /out/run.mcap)",
      stack ? "--keys /run/secrets" : "--publish-keys /keys");
  return fmt::format(R"(  world:
    image: {}
    user: root  # as-owner gives that up, once it knows who may write to ./out
    entrypoint: [{}]
    command:
      - {}
    volumes: ["./out:/out"{}{}]{}
    deploy:
      endpoint_mode: dnsrr
      restart_policy: {{condition: none}}{}
)",
                     literal(image), literals({"as-owner", "/out", "sh", "-c", script, "sh"}),
                     literals(scenario_words(scenario), "\n      - "),
                     stack ? "" : R"(, "keys:/keys")",
                     shares_bundle ? fmt::format(R"(, "kit:{}")", bundle_folder) : "",
                     stack ? "\n    secrets: [world.key]" : "",
                     stack ? "\n      placement: {constraints: [node.role == manager]}" : "");
}

std::string agent_service(const std::string& name, const ContainerSpec& spec, AgentRange agents,
                          bool stack) {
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
  Words volumes;
  std::string more = stack ? "    secrets: [agent.key]\n" : "";
  if (!stack) {
    volumes.push_back(literal("keys:/keys"));
  }
  if (spec.mounts_bundle) {
    more += fmt::format("    entrypoint: [{}]\n", literal(bundle_program));
  }
  if (spec.mounts_bundle && !stack) {
    volumes.push_back(literal("kit:" + bundle_folder + ":ro"));
    more += "    depends_on: [world]  # whose image fills the volume with Covey\n";
  }
  if (!spec.folder.empty()) {
    volumes.push_back(fmt::format("{{type: bind, source: {}, target: {}, read_only: true}}",
                                  literal(spec.folder), work_folder));
    more +=
        fmt::format("    working_dir: {}\n    user: \"{}:{}\"\n", work_folder, getuid(), getgid());
  }
  return fmt::format(R"(  {}:
    image: {}
    command: [{}]
    volumes: [{}]
    cap_drop: [ALL]
{}    deploy:
      replicas: {}
      endpoint_mode: dnsrr
      restart_policy: {{condition: none}}
)",
                     name, literal(spec.image), literals(command), fmt::join(volumes, ", "), more,
                     agents.last - agents.first + 1);
}

} // namespace

std::string compose_file(const Scenario& scenario, const std::string& image,
                         const std::optional<std::string>& stack_keys) {
  if (scenario.radio.in_kernel) {
    throw InputError(
        "radio.enforce: kernel has each program started and killed as the run goes, which "
        "Compose cannot do; use `covey run --backend containers`");
  }
  const bool stack = stack_keys.has_value();
  bool shares_bundle = false;
  std::string agents;
  AgentId before = 0;
  for (const Group& group : scenario.groups) {
    const ContainerSpec spec{group, image};
    shares_bundle = shares_bundle || (spec.mounts_bundle && !stack);
    const AgentRange range{before + 1, before + group.count};
    const std::string name =
        scenario.groups.size() == 1 ? "agent" : fmt::format("agents-from-{}", range.first);
    agents += agent_service(name, spec, range, stack);
    before = range.last;
  }
  const std::string last_part =
      stack ? fmt::format("secrets:\n  world.key: {{file: {}}}\n  agent.key: {{file: {}}}\n",
                          literal(*stack_keys + "/world.key"), literal(*stack_keys + "/agent.key"))
            : "volumes:\n  keys:  # in memory, so that they last for one run\n    driver_opts: "
              "{type: tmpfs, device: tmpfs}\n";
  return fmt::format("# Written by `covey compose`. The trace goes to ./out/run.mcap.\nversion: "
                     "\"3.8\"\nservices:\n{}{}{}{}",
                     world_service(scenario, image, stack, shares_bundle), agents, last_part,
                     shares_bundle ? "  kit: {}\n" : "");
}

} // namespace covey
