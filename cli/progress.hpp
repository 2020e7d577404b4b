#pragma once

#include "cli/status_line.hpp"
#include "model/scenario.hpp"
#include "model/supervisor.hpp"

namespace covey {

/// Keeps one line about a run up to date, if standard error is a terminal.
class Progress final : public Supervisor {
public:
  /// `scenario` must outlive this.
  explicit Progress(const Scenario& scenario) : scenario_(scenario) {}

  void on_frame(const Frame& frame) override;

private:
  const Scenario& scenario_;
  StatusLine line_;
};

} // namespace covey
