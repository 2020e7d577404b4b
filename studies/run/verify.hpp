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

/// Checks that a run repeats. Make it before that run.
class Verifier {
public:
  /// All must outlive this. Throws `InputError`.
  Verifier(const Scenario& scenario, const BackendOptions& backend,
           const std::vector<RunObserver*>& observers);

  /// Runs the scenario again, and compares that with the trace of the first run. Throws `RunError`
  /// if it breaks or is interrupted.
  std::optional<Difference> compare_with(const std::string& trace) const;

private:
  std::optional<Difference> compare(const std::string& trace, BackendOptions backend,
                                    const RunNames& names) const;
  BackendOptions in_one_interpreter() const {
    return {.backend = Backend::direct, .deadlines = backend_.deadlines};
  }

  const Scenario& scenario_;
  const BackendOptions& backend_;
  const std::vector<RunObserver*>& observers_;
  std::optional<TemporaryTrace> apart_; ///< Of a run whose Python agents share no globals.
};

} // namespace covey
