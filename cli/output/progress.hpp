#pragma once

#include "cli/output/status_line.hpp"
#include "model/scenario.hpp"
#include "model/world/run_observer.hpp"

namespace covey {

/// Keeps one line about a run up to date, if standard error is a terminal.
class Progress final : public RunObserver {
public:
  /// `scenario` must outlive this.
  explicit Progress(const Scenario& scenario) : scenario_(scenario) {}

  void on_snapshot(const Snapshot& snapshot) override;

private:
  const Scenario& scenario_;
  StatusLine line_;
};

} // namespace covey
