#pragma once

#include <chrono>
#include <cstdio>
#include <memory>

#include "model/scenario.hpp"
#include "model/world/run_observer.hpp"

namespace covey {

/// Applies `expect.checker`: a run that has otherwise succeeded goes to the user's program, as
/// `covey export` would print it. It serves one run after another.
class CheckerProgram final : public RunObserver {
public:
  /// Throws `RunError` if there is no room for the export.
  CheckerProgram(const Scenario& scenario, std::chrono::milliseconds timeout);

  void on_snapshot(const Snapshot& snapshot) override;
  std::optional<Verdict> review(Metrics& metrics) override;

private:
  Verdict consult(Metrics& metrics);

  Step last_step_ = 0;
  std::size_t agents_ = 0;
  ExecCommand program_;
  AgentNames names_;
  std::vector<NetworkSpec> networks_;
  std::chrono::milliseconds timeout_;
  std::unique_ptr<FILE, int (*)(FILE*)> export_;
};

} // namespace covey
