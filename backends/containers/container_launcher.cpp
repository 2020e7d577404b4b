#include "backends/containers/container_launcher.hpp"

#include <filesystem>
#include <map>
#include <random>
#include <set>

#include <unistd.h>

#include <fmt/core.h>

#include "backends/containers/cleanup.hpp"
#include "backends/containers/container_spec.hpp"
#include "backends/containers/task_queue.hpp"
#include "backends/launchers.hpp"
#include "process/line_process.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Words privileges_for(const ContainerSpec& spec, std::uint32_t agents) {
  if (!spec.robots) {
    return {"--cap-drop", "ALL", "--security-opt", "no-new-privileges"};
  }
  Words words{"--user",
              "0",
              "--device",
              tun_device,
              "--no-healthcheck",
              "--pids-limit",
              std::to_string(spec.most_processes(agents))};
  for (const std::string& capability : robot_capabilities) {
    words = words + Words{"--cap-add", capability};
  }
  for (const std::string& option : robot_security_options) {
    words = words + Words{"--security-opt", option};
  }
  return words;
}

/// A run's name on the engine. All that carries it is removed with this object.
class RunResources {
public:
  RunResources()
      : name(fmt::format("covey-{:08x}", std::random_device{}())), labels(labels_for(name)) {}
  RunResources(const RunResources&) = delete;
  RunResources& operator=(const RunResources&) = delete;

  ~RunResources() {
    try {
      if (remove_run(name).network_stuck) {
        std::fprintf(stderr, "warning: %s\n", stuck_network_warning(name).c_str());
      }
    } catch (const std::exception& error) {
      std::fprintf(stderr, "warning: %s; `covey clean` removes what is left\n", error.what());
    }
  }

  const std::string name;
  const Words labels;
};

class ContainerLauncher final : public Launcher {
public:
  ContainerLauncher(const Scenario& scenario, std::string image, Socket& socket,
                    WorkerOptions shared)
      : scenario_(scenario), image_(std::move(image)), shared_(std::move(shared)),
        events_({{"docker", "events", "--since", std::to_string(std::time(nullptr) - 1), "--filter",
                  "event=die", "--filter", fmt::format("label={}={}", run_label, run_.name),
                  "--format", "{{.Actor.Attributes.name}} {{.Actor.Attributes.exitCode}}"}},
                {"", "", false}) {
    shared_.robots.clear();
    for (const Group& group : scenario.groups) {
      const ContainerSpec& spec =
          specs_.try_emplace(group.first, scenario, group, image_).first->second;
      if (spec.robots) {
        shared_.robots.push_back(*spec.robots);
      }
    }
    docker(Words{"network", "create"} + run_.labels + Words{run_.name});
    const Words gateway =
        docker({"network", "inspect", "--format", "{{(index .IPAM.Config 0).Gateway}}", run_.name});
    const std::array keys = make_keys();
    agent_key_ = keys[static_cast<std::size_t>(Role::agent)].text();
    socket.admit_only(keys[static_cast<std::size_t>(Role::world)], Role::agent);
    try {
      shared_.world = socket.bind({gateway.at(0), "*"}).str();
    } catch (const InputError& error) {
      throw RunError(
          fmt::format("the engine's network is not on this machine, as with Docker Desktop "
                      "or a remote or rootless engine; use `covey compose` there ({})",
                      error.what()));
    }
    // An empty volume is filled from the first image that it is mounted in.
    docker(Words{"volume", "create"} + run_.labels + Words{run_.name});
    docker(Words{"run", "--name", run_.name + "-kit", "--network", "none", "--volume",
                 run_.name + ":" + bundle_folder} +
           run_.labels + Words{image_, "--version"});
  }

  ContainerLauncher(const ContainerLauncher&) = delete;
  ContainerLauncher& operator=(const ContainerLauncher&) = delete;

  ~ContainerLauncher() override {
    tasks_.reset();
    try {
      await_programs();
    } catch (const std::exception& error) {
      std::fprintf(stderr, "warning: a program %s\n", error.what());
    }
    if (made_logs_) {
      rmdir(shared_.programs.logs.c_str()); // Only if nothing was logged.
    }
  }

  void start(AgentId first, std::uint32_t count) override {
    const std::string& name = workers_[first] = new_name(first);
    const ContainerSpec& spec = specs_.at(scenario_.group_of(first).first);
    const Words words =
        Words{"run", "--detach", "--name", name, "--network", run_.name, "--env", key_variable} +
        run_.labels + privileges_for(spec, count) + options_for(spec) + Words{spec.image};
    Words agent = agent_words(shared_, {first, first + count - 1}) + Words{"--listen", "tcp://*:*"};
    if (!spec.agent_arguments.empty()) {
      agent = agent + Words{"--logs", shared_.programs.logs.empty() ? "/tmp" : "/logs"} +
              spec.agent_arguments;
    }
    tasks_->add(first, [words = words + agent, key = key_variable + "=" + agent_key_] {
      docker(words, {key});
    });
  }

  bool busy() const override { return !tasks_->idle(); }

  bool kill(AgentId first) override {
    if (const auto entry = workers_.extract(first)) {
      tasks_->add(first, [name = entry.mapped()] {
        try_docker({"kill", name});
        try_docker({"rm", "--force", "--volumes", name});
      });
    }
    return true;
  }

  std::optional<Death> find_dead() override {
    while (const std::optional<std::string> event = events_.take_line({})) {
      const std::string name = event->substr(0, event->find(' '));
      const std::string status = event->substr(event->find(' ') + 1);
      for (const auto& [first, known] : workers_) {
        if (known == name) {
          const CommandReply log = try_docker({"logs", "--tail", "8", name});
          return Death{first,
                       "has a container that " +
                           (status == "137" ? "was killed" : "exited with status " + status),
                       printable(log.out + log.complaint, 600)};
        }
      }
    }
    return tasks_->take_failure();
  }

  std::string place_of(AgentId first) const override {
    const auto found = workers_.find(first);
    return found == workers_.end() ? "no container" : "container " + found->second;
  }

private:
  /// The first is as in covey-1a2b3c4d-agent-3; after a crash, covey-1a2b3c4d-agent-3.2.
  std::string new_name(AgentId id) {
    const std::string name = fmt::format("{}-agent-{}", run_.name, id);
    const int life = ++lives_[name];
    return life == 1 ? name : fmt::format("{}.{}", name, life);
  }

  Words options_for(const ContainerSpec& spec) {
    Words words;
    // Covey's own image gets it too: some storage drivers give each container its own copy of the
    // code in memory, and those copies crowd each other out of the processor's cache.
    if (spec.mounts_bundle || spec.image == image_) {
      words = {"--volume", run_.name + ":" + bundle_folder + ":ro"};
    }
    if (spec.mounts_bundle) {
      words = words + Words{"--entrypoint", bundle_program};
    }
    for (const auto& [source, target] : spec.given) {
      words = words + Words{"--mount", bind_mount(source, target, false)};
    }
    if (!spec.given.empty()) { // A user namespace gets a /proc only if the container's is whole.
      words = words + Words{"--security-opt", "systempaths=unconfined"};
    }
    if (!spec.folder.empty()) {
      words = words + Words{"--mount", bind_mount(spec.folder, work_folder, false), "--workdir",
                            work_folder};
    }
    if (const std::string& logs = shared_.programs.logs; !spec.agent_arguments.empty()) {
      // As the user, who can read the program and will own the logs.
      words = words + Words{"--user", fmt::format("{}:{}", getuid(), getgid())};
      if (!logs.empty()) {
        made_logs_ = std::filesystem::create_directory(logs) || made_logs_;
        words =
            words + Words{"--mount", bind_mount(std::filesystem::absolute(logs), "/logs", true)};
      }
    }
    return words;
  }

  /// Gives workers with programs the time that they give those programs to end.
  void await_programs() {
    const auto deadline = std::chrono::steady_clock::now() + worker_exit_grace({});
    std::size_t running = shared_.programs.assignments.empty() ? 0 : workers_.size();
    while (running > 0 && std::chrono::steady_clock::now() < deadline) {
      running -= events_.take_line(tick_period) ? 1 : 0;
    }
  }

  const Scenario& scenario_;
  std::string image_;
  WorkerOptions shared_;
  RunResources run_;
  LineProcess events_;
  std::string agent_key_;
  std::map<AgentId, std::string> workers_; ///< Their containers' names.
  std::map<AgentId, ContainerSpec> specs_; ///< By each group's first agent.
  std::map<std::string, int> lives_;
  bool made_logs_ = false;
  std::optional<TaskQueue> tasks_{std::in_place};
};

} // namespace

std::unique_ptr<Launcher> make_container_launcher(const Scenario& scenario,
                                                  const std::string& image, Socket& socket,
                                                  const WorkerOptions& shared) {
  require_engine();
  require_image(image, true);
  for (const Group& group : scenario.groups) {
    if (!group.image.empty()) {
      const bool has_entrypoint = require_image(group.image, false);
      if (!has_entrypoint && group.command() == nullptr) {
        throw InputError(
            fmt::format("the image {} has no `covey` as its entrypoint, to run {}; remove "
                        "`image`, or give the group a controller: {{exec: [...]}}",
                        group.image, group.controller));
      }
    }
  }
  return std::make_unique<ContainerLauncher>(scenario, image, socket, shared);
}

} // namespace covey
