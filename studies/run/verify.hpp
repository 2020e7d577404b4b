#pragma once

#include "backends/backend.hpp"
#include "trace/replay.hpp"

namespace covey {

/// A file for a trace that no one has asked for. It is removed with this object.
class TemporaryTrace {
public:
  /// Throws `InputError`.
  TemporaryTrace();
  ~TemporaryTrace();
  TemporaryTrace(const TemporaryTrace&) = delete;
  TemporaryTrace& operator=(const TemporaryTrace&) = delete;

  const std::string& path() const { return path_; }

private:
  std::string path_;
};

/// Runs a scenario a second time, and compares that with the trace of the first. Throws `RunError`
/// if the second run breaks or is interrupted.
std::optional<Difference> run_again(const Scenario& scenario, const std::string& trace,
                                    const BackendOptions& backend,
                                    const std::vector<RunObserver*>& observers);

} // namespace covey
