#include "studies/run/verify.hpp"

#include <cstring>
#include <filesystem>

#include <unistd.h>

#include <fmt/core.h>

#include "process/python_host.hpp"
#include "util/descriptors.hpp"

namespace covey {
namespace {

std::optional<Difference> compare_with_trace(const Scenario& scenario, const std::string& trace,
                                             BackendOptions backend,
                                             std::vector<RunObserver*> observers) {
  TraceReader reader{trace};
  Replay replay{reader, {"in the first run", "in the second"}};
  backend.logs.clear();
  backend.on_note = [](std::string_view) {};
  observers.insert(observers.begin(), &replay);
  const Result result = run_scenario(scenario, backend, std::move(observers)).result;
  const Verdict& verdict = result.verdict;
  if (verdict.failure_kind == FailureKind::crash && !replay.stopped_run()) {
    return Difference{result.steps, "only the second run broke: " + verdict.reason};
  }
  if (!verdict.by_the_rules() && !replay.stopped_run()) {
    throw RunError("the second run did not finish: " + verdict.reason);
  }
  return replay.difference();
}

} // namespace

TemporaryTrace::TemporaryTrace() {
  std::error_code ignored;
  path_ = std::filesystem::temp_directory_path(ignored) / "covey-verify-XXXXXX";
  if (Descriptor{mkstemp(path_.data())}.get() < 0) {
    throw InputError(
        fmt::format("--verify cannot make a temporary file: {}; set TMPDIR, or add --trace",
                    std::strerror(errno)));
  }
}

TemporaryTrace::~TemporaryTrace() { unlink(path_.c_str()); }

std::optional<Difference> run_again(const Scenario& scenario, const std::string& trace,
                                    const BackendOptions& backend,
                                    const std::vector<RunObserver*>& observers) {
  std::vector<BackendOptions> runs{backend};
  // A run in which all agents share the globals, and one after it in which none do, show any state
  // that is kept there.
  if (uses_python(scenario) && backend.is_on_this_machine()) {
    runs.resize(backend.backend == Backend::direct ? 2 : 3,
                {.backend = Backend::direct, .deadlines = backend.deadlines});
    runs.back().keeps_python_apart = true;
  }
  for (const BackendOptions& options : runs) {
    if (std::optional<Difference> found = compare_with_trace(scenario, trace, options, observers)) {
      found->what += uses_python(scenario)
                         ? "\nThe likely cause: " + kept_state_text(python_host().changed_globals())
                         : "";
      return found;
    }
  }
  return std::nullopt;
}

} // namespace covey
