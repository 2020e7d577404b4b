#pragma once

#include <chrono>

#include "model/scenario.hpp"
#include "model/supervisor.hpp"

namespace covey {

/// Keeps one line about a run up to date, if standard error is a terminal.
class Progress final : public Supervisor {
public:
  /// `scenario` must outlive this.
  explicit Progress(const Scenario& scenario);

  /// Wipes the line.
  ~Progress() override;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void on_frame(const Frame& frame) override;

private:
  const Scenario& scenario_;
  bool at_terminal_;
  std::chrono::steady_clock::time_point next_update_;
};

} // namespace covey
