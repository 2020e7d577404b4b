#include "backends/launchers.hpp"

#include <map>
#include <vector>

#include <fmt/core.h>

#include "config/scenario_writer.hpp"
#include "process/child_process.hpp"
#include "robot/robot_plan.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

class ProcessLauncher final : public Launcher {
public:
  ProcessLauncher(std::vector<std::string> program, WorkerOptions shared)
      : program_(std::move(program)), shared_(std::move(shared)) {}

  ProcessLauncher(const ProcessLauncher&) = delete;
  ProcessLauncher& operator=(const ProcessLauncher&) = delete;

  ~ProcessLauncher() override {
    const auto deadline = std::chrono::steady_clock::now() + worker_exit_grace(shared_);
    for (const auto& [first, child] : children_) {
      if (!child.wait_until(deadline)) {
        child.kill(); // All at once, before any is reaped.
      }
    }
  }

  void start(AgentId first, std::uint32_t count) override {
    std::vector<std::string> words = agent_words(shared_, {first, first + count - 1});
    words.insert(words.begin(), program_.begin(), program_.end());
    add_programs(words, {first, first + count - 1});
    try {
      children_.try_emplace(first, ExecCommand{words}, ChildOptions{.own_group = false});
    } catch (const std::system_error& error) {
      throw RunError(fmt::format("cannot start a process for agent {}: {}; use fewer --workers",
                                 first, error.code().message()));
    }
  }

  bool kill(AgentId first) override { return children_.erase(first) > 0; }

  std::optional<Death> find_dead() override {
    for (const auto& [first, child] : children_) {
      if (const std::optional<ChildEnd> end = child.end()) {
        return Death{first, end->text(), "", end->crashed()};
      }
    }
    return std::nullopt;
  }

  std::string place_of(AgentId first) const override {
    const auto child = children_.find(first);
    return child == children_.end() ? "no process" : fmt::format("process {}", child->second.id());
  }

private:
  /// A worker takes programs from its command line only.
  void add_programs(std::vector<std::string>& words, AgentRange hosted) const {
    const ExecOptions& programs = shared_.programs;
    const std::size_t before = words.size();
    for (const auto& [agents, program] : programs.assignments) {
      if (agents.first <= hosted.last && hosted.first <= agents.last) {
        words.insert(words.end(),
                     {"--program",
                      fmt::format("{}..{}={}", agents.first, agents.last,
                                  to_yaml(ExecCommand{program.command, "", program.is_python})),
                      "--program-folder", program.folder});
      }
    }
    if (words.size() > before && !programs.logs.empty()) {
      words.insert(words.end(), {"--logs", programs.logs});
    }
  }

  std::vector<std::string> program_;
  WorkerOptions shared_;
  std::map<AgentId, ChildProcess> children_;
};

} // namespace

std::vector<std::string> agent_words(const WorkerOptions& shared, AgentRange agents) {
  std::vector<std::string> words{
      "agent",
      "--quiet",
      "--world",
      shared.world,
      "--first",
      std::to_string(agents.first),
      "--count",
      std::to_string(agents.last - agents.first + 1),
      fmt::format("--timeout={}ms", shared.deadlines.answer.count()),
      fmt::format("--join-timeout={}ms", shared.deadlines.join.count()),
      fmt::format("--program-timeout={}ms", shared.programs.timeout.count())};
  for (const auto& [name, members, services] : shared.programs.names.groups()) {
    if (members.first <= agents.last && agents.first <= members.last) {
      words.push_back(fmt::format("--name={}..{}={}", members.first, members.last, name));
    }
  }
  if (const std::vector<pb::RobotPlan> plans = plans_among(shared.robots, agents); !plans.empty()) {
    words.insert(words.end(), {"--robots", plans_to_word(plans)});
  }
  return words;
}

std::unique_ptr<Launcher> make_process_launcher(const std::vector<std::string>& program,
                                                const WorkerOptions& shared) {
  return std::make_unique<ProcessLauncher>(program, shared);
}

} // namespace covey
