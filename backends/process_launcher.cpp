#include "network/world/launcher.hpp"

#include <array>
#include <csignal>
#include <cstring>
#include <map>
#include <vector>

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fmt/core.h>

#include "config/scenario_writer.hpp"
#include "process/child_process.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

constexpr int exec_failed = 127;

void kill_and_reap(pid_t child) {
  ::kill(child, SIGKILL);
  reap(child);
}

// Boost.Process would start children as well, but its handles poll by sleeping and take over
// SIGCHLD for their timed waits.
class ProcessLauncher final : public Launcher {
public:
  ProcessLauncher(std::string program, WorkerOptions shared)
      : program_(std::move(program)), shared_(std::move(shared)) {
    if (pipe2(lifeline_.data(), O_CLOEXEC) != 0) {
      throw RunError(fmt::format("cannot start workers: {}", std::strerror(errno)));
    }
  }

  ProcessLauncher(const ProcessLauncher&) = delete;
  ProcessLauncher& operator=(const ProcessLauncher&) = delete;

  ~ProcessLauncher() override {
    constexpr int grace_ms = 1100; // A little more than a worker gives its programs.
    close(lifeline_[1]);
    pollfd all_gone{.fd = lifeline_[0], .events = POLLIN};
    poll(&all_gone, 1, grace_ms);
    close(lifeline_[0]);
    for (const auto& [first, child] : children_) {
      ::kill(child, SIGKILL);
    }
    for (const auto& [first, child] : children_) {
      kill_and_reap(child);
    }
  }

  void start(AgentId first, std::uint32_t count) override {
    std::vector<std::string> words = agent_words(shared_, {first, first + count - 1});
    words.insert(words.begin(), program_);
    add_programs(words, {first, first + count - 1});
    const std::vector<char*> arguments = pointers_to(words);
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child == 0) {
      become_worker(parent, arguments);
    }
    if (child < 0) {
      throw RunError(fmt::format("cannot start a process for agent {}: {}; use fewer --workers",
                                 first, std::strerror(errno)));
    }
    children_[first] = child;
  }

  bool kill(AgentId first) override {
    const auto child = children_.extract(first);
    if (child) {
      kill_and_reap(child.mapped());
    }
    return !child.empty();
  }

  std::optional<Death> find_dead() override {
    for (const auto& [first, child] : children_) {

      if (std::optional<std::string> how = describe_end(child)) {
        return Death{first, std::move(*how)};
      }
    }
    return std::nullopt;
  }

  std::string place_of(AgentId first) const override {
    const auto child = children_.find(first);
    return child == children_.end() ? "no process" : fmt::format("process {}", child->second);
  }

private:
  /// Runs between fork and exec, where only async-signal-safe calls are allowed.
  [[noreturn]] void become_worker(pid_t parent, const std::vector<char*>& arguments) const {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    // Ctrl-C reaches the whole process group, and it is for the world to end the run.
    std::signal(SIGINT, SIG_IGN);
    fcntl(lifeline_[1], F_SETFD, 0);

    if (getppid() == parent) {
      execv(arguments[0], arguments.data());
    }
    _exit(exec_failed);
  }

  /// A worker takes programs from its command line only.
  void add_programs(std::vector<std::string>& words, AgentRange hosted) const {
    const ExecOptions& programs = shared_.programs;
    const std::size_t before = words.size();
    for (const auto& [agents, program] : programs.assignments) {
      if (agents.first <= hosted.last && hosted.first <= agents.last) {
        words.insert(words.end(), {"--program", fmt::format("{}..{}={}", agents.first, agents.last,
                                                            to_yaml(program))});
      }
    }
    if (words.size() > before) {
      words.insert(words.end(),
                   {"--program-timeout", fmt::format("{}ms", programs.timeout.count())});
      if (!programs.logs.empty()) {
        words.insert(words.end(), {"--logs", programs.logs});
      }
    }
  }

  std::string program_;
  WorkerOptions shared_;
  /// A pipe that every child holds open, so that its end tells when all have exited.
  std::array<int, 2> lifeline_{};
  std::map<AgentId, pid_t> children_;
};

} // namespace

std::vector<std::string> agent_words(const WorkerOptions& shared, AgentRange agents) {
  return {"agent",
          "--quiet",
          "--world",
          shared.world,
          "--first",
          std::to_string(agents.first),
          "--count",
          std::to_string(agents.last - agents.first + 1),
          fmt::format("--timeout={}ms", shared.deadlines.answer.count()),
          fmt::format("--join-timeout={}ms", shared.deadlines.join.count())};
}

std::unique_ptr<Launcher> make_process_launcher(const std::string& program,
                                                const WorkerOptions& shared) {
  return std::make_unique<ProcessLauncher>(program, shared);
}

} // namespace covey
