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
                {"", 0, false}) {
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
      for (const auto& [id, name] : programs_) {
        save_log(id, name);
      }
      await_programs();
    } catch (const std::exception& error) {
      std::fprintf(stderr, "warning: a program %s\n", error.what());
    }
    if (made_logs_) {
      rmdir(shared_.programs.logs.c_str()); // Only if nothing was logged.
    }
  }

  void start(AgentId first, std::uint32_t count) override {
    const std::string& name = workers_[first] = new_name("agent", first);
    Words words =
        Words{"run",   "--detach",   "--name",     name,  "--network",      run_.name,
              "--env", key_variable, "--cap-drop", "ALL", "--security-opt", "no-new-privileges"} +
        run_.labels;
    Words agent = agent_words(shared_, {first, first + count - 1}) + Words{"--listen", "tcp://*:*"};
    if (scenario_.radio.in_kernel) {
      const std::string host = fmt::format("agent-{}", first);
      words = words + Words{"--user",          "0",  "--cap-add", "NET_ADMIN", "--hostname", host,
                            "--network-alias", host, image_};
      agent.emplace_back("--sidecar");
    } else {
      const ContainerSpec spec{scenario_.group_of(first), image_};
      words = words + options_for(spec) + Words{spec.image};
      if (!spec.agent_arguments.empty()) {
        agent = agent +
                Words{"--program-timeout", fmt::format("{}ms", shared_.programs.timeout.count()),
                      "--logs", shared_.programs.logs.empty() ? "/tmp" : "/logs"} +
                spec.agent_arguments;
      }
    }
    tasks_->add(first, [words = words + agent, key = key_variable + "=" + agent_key_] {
      docker(words, {key});
    });
  }

  // The sidecar's rules are in place by now, so the program never sees an open network.
  void booted(AgentId id) override {
    if (!scenario_.radio.in_kernel || programs_.contains(id)) {
      return;
    }
    const Group& group = scenario_.group_of(id);
    const Words words =
        Words{"run",       "--detach",
              "--name",    programs_[id] = new_name("program", id),
              "--network", "container:" + workers_.at(id),
              "--env",     fmt::format("COVEY_ID={}", id),
              "--env",     fmt::format("COVEY_AGENTS={}", scenario_.agent_count())} +
        run_.labels + Words{group.image} + group.command;
    tasks_->add(id, [words] { docker(words); });
  }

  bool busy() const override { return !tasks_->idle(); }

  // Behind the kernel's radio only the program dies. Its sidecar keeps the address for its return.
  bool kill(AgentId first) override {
    const bool program = scenario_.radio.in_kernel;
    if (const auto entry = (program ? programs_ : workers_).extract(first)) {
      tasks_->add(first, [this, first, program, name = entry.mapped()] {
        try_docker({"kill", name});
        if (program) {
          save_log(first, name);
        }
        try_docker({"rm", "--force", "--volumes", name});
      });
    }
    return !program;
  }

  std::optional<Death> find_dead() override {
    while (const std::optional<std::string> event = events_.take_line({})) {
      const std::string name = event->substr(0, event->find(' '));
      const std::string status = event->substr(event->find(' ') + 1);
      for (const bool program : {false, true}) {
        for (const auto& [first, known] : program ? programs_ : workers_) {
          if (known == name && (!program || status != "0")) {
            const DockerReply log = try_docker({"logs", "--tail", "8", name});
            return Death{
                first,
                fmt::format("{} {}", program ? "lost its program, which" : "has a container that",
                            status == "137" ? "was killed" : "exited with status " + status),
                printable(log.out + log.complaint, 600)};
          }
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
  std::string new_name(std::string_view kind, AgentId id) {
    const std::string name = fmt::format("{}-{}-{}", run_.name, kind, id);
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

  void save_log(AgentId id, const std::string& container) const {
    const DockerReply reply = try_docker({"logs", container});
    AgentLog log{shared_.programs.logs, id, container.find('.') == std::string::npos};
    if (reply.ok && !(reply.out + reply.complaint).empty()) {
      log.add(reply.out + reply.complaint + (reply.complaint.empty() ? "" : "\n"));
    }
  }

  /// Gives workers with programs the time that they give those programs to end.
  void await_programs() {
    const auto deadline = std::chrono::steady_clock::now() + worker_exit_grace;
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
  std::map<AgentId, std::string> workers_;  ///< Their containers' names.
  std::map<AgentId, std::string> programs_; ///< Those behind the kernel's radio.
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
      if (!has_entrypoint && !group.program && !scenario.radio.in_kernel) {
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
