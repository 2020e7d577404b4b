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

class Child;

/// Which agents run which program.
struct Assignment {
  AgentRange agents;
  Program program;
};

/// Those that a scenario names.
std::vector<Assignment> assignments_of(const Scenario& scenario);

/// What a scenario's programs need, if they are all children of this process.
std::size_t descriptors_for_programs(const Scenario& scenario);

struct ProgramOptions {
  std::vector<Assignment> assignments; ///< Never from the network.
  std::string logs;                    ///< The folder for their standard error, if any.
  std::chrono::milliseconds patience = std::chrono::seconds{10}; ///< For one answer.
};

/// Gives agents controllers that are programs, where they are assigned one, and owns those
/// programs.
class Programs final : public ControllerSource {
public:
  /// `pulse` is called several times a second while programs keep the thread busy. It may throw, to
  /// give up on them.
  Programs(ProgramOptions options, std::function<void()> pulse);

  ~Programs() override;
  Programs(const Programs&) = delete;
  Programs& operator=(const Programs&) = delete;

  std::unique_ptr<Controller> make(const Boot& boot, Step step) override;
  void crashed(AgentId id) override;

  /// Ends their input, and kills those that have not exited a moment later.
  void dismiss();

private:
  class Remote;

  void pulse_if_due();

  ProgramOptions options_;
  std::function<void()> pulse_;
  std::chrono::steady_clock::time_point next_pulse_;
  std::map<AgentId, std::unique_ptr<Child>> children_;
};

} // namespace covey
