#include "studies/run/verify.hpp"

#include <cstring>
#include <filesystem>

#include <unistd.h>

#include <fmt/core.h>

#include "util/descriptors.hpp"

namespace covey {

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
                                    BackendOptions backend, std::vector<RunObserver*> observers) {
  TraceReader reader{trace};
  Replay replay{reader, {"in the first run", "in the second"}};
  backend.logs.clear();
  backend.on_note = [](std::string_view) {};
  observers.insert(observers.begin(), &replay);
  const Verdict verdict = run_scenario(scenario, backend, std::move(observers)).result.verdict;
  if (!verdict.by_the_rules() && !replay.stopped_run()) {
    throw RunError("the second run did not finish: " + verdict.reason);
  }
  return replay.difference();
}

} // namespace covey
