#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "model/controllers/registry.hpp"
#include "model/scenario.hpp"

namespace covey {

class LineProcess;

/// Which agents run which program.
struct Assignment {
  AgentRange agents;
  ExecCommand program;
};

/// Those that a scenario names.
std::vector<Assignment> assignments_of(const Scenario& scenario);

/// What a scenario's programs need, if they are all children of this process.
std::size_t descriptors_for_programs(const Scenario& scenario);

struct ExecOptions {
  std::vector<Assignment> assignments; ///< Never from the network.
  std::string logs;                    ///< The folder for their standard error, if any.
  std::chrono::milliseconds timeout = std::chrono::seconds{10}; ///< For one answer.
  AgentNames names;                                             ///< For the logs.
};

/// Gives agents controllers that are programs or Python classes, where they are assigned one, and
/// owns those programs.
class ExecControllers final : public ControllerSource {
public:
  /// `on_wait` is called several times a second while programs keep the thread busy. It may throw,
  /// to give up on them.
  ExecControllers(ExecOptions options, std::function<void()> on_wait);

  ~ExecControllers() override;
  ExecControllers(const ExecControllers&) = delete;
  ExecControllers& operator=(const ExecControllers&) = delete;

  std::unique_ptr<Controller> make(const Boot& boot, Step step) override;
  void crashed(AgentId id) override;
  bool runs_in_process(const Boot& boot) const override;

  /// Ends their input, and kills those that have not exited a moment later.
  void stop();

  /// Whether the Python controllers to come share no globals, which is slow.
  bool keeps_python_apart = false;

private:
  class ExecController;

  const ExecCommand* program_of(AgentId id) const;
  void call_on_wait_if_due();

  ExecOptions options_;
  std::function<void()> on_wait_;
  std::chrono::steady_clock::time_point next_call_;
  std::map<AgentId, std::unique_ptr<LineProcess>> children_;
};

} // namespace covey
