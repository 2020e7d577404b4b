#pragma once

#include <chrono>
#include <cstdio>
#include <memory>

#include "model/scenario.hpp"
#include "model/supervisor.hpp"

namespace covey {

/// Applies `expect.checker`: a run that has otherwise succeeded goes to the user's program, as
/// `covey export` would print it. It serves one run after another.
class Checker final : public Supervisor {
public:
  /// Throws `RunError` if there is no room for the export.
  Checker(Program program, std::chrono::milliseconds patience);

  void on_frame(const Frame& frame) override;
  std::optional<Verdict> review() override;

private:
  Verdict consult();

  Program program_;
  std::chrono::milliseconds patience_;
  std::unique_ptr<FILE, int (*)(FILE*)> export_;
};

} // namespace covey
