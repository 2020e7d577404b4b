#include "studies/run/verify.hpp"

#include <cstring>
#include <filesystem>

#include <unistd.h>

#include <fmt/core.h>

#include "process/python_host.hpp"
#include "trace/trace_writer.hpp"
#include "util/descriptors.hpp"

namespace covey {

TemporaryTrace::TemporaryTrace() {
  std::error_code ignored;
  path_ = std::filesystem::temp_directory_path(ignored) / "covey-verify-XXXXXX";
  if (Descriptor{mkstemp(path_.data())}.get() < 0) {
    throw InputError(
        fmt::format("--verify cannot make a temporary file: {}; set TMPDIR", std::strerror(errno)));
  }
}

TemporaryTrace::~TemporaryTrace() { unlink(path_.c_str()); }

// That run comes first, while the globals are still as the user's code made them.
Verifier::Verifier(const Scenario& scenario, const BackendOptions& backend,
                   const std::vector<RunObserver*>& observers)
    : scenario_(scenario), backend_(backend), observers_(observers) {
  if (uses_python(scenario) && backend.is_on_this_machine()) {
    TraceWriter writer{apart_.emplace().path(), scenario, false, MessageDetail::payloads};
    BackendOptions options = in_one_interpreter();
    options.keeps_python_apart = true;
    std::vector<RunObserver*> all = observers;
    all.push_back(&writer);
    writer.finish(run_scenario(scenario, options, all).result);
  }
}

std::optional<Difference> Verifier::compare_with(const std::string& trace) const {
  const RunNames in_turn{"in the first run", "in the second"};
  std::optional<Difference> found = compare(trace, backend_, in_turn);
  if (!found && apart_ && backend_.backend != Backend::direct) {
    found = compare(trace, in_one_interpreter(), in_turn);
  }
  if (!found && apart_) {
    found = compare(apart_->path(), in_one_interpreter(),
                    {"with globals of its own", "with shared ones"});
  }
  if (found && uses_python(scenario_)) {
    found->what += "\nThe likely cause: " + kept_state_text(python_host().changed_globals());
  }
  return found;
}

std::optional<Difference> Verifier::compare(const std::string& trace, BackendOptions backend,
                                            const RunNames& names) const {
  TraceReader reader{trace};
  Replay replay{reader, names};
  backend.logs.clear();
  backend.strace.clear();
  backend.on_note = [](std::string_view) {};
  std::vector<RunObserver*> all{&replay};
  all.insert(all.end(), observers_.begin(), observers_.end());
  const Result result = run_scenario(scenario_, backend, all).result;
  const Verdict& verdict = result.verdict;
  if (verdict.by_the_rules() || replay.stopped_run()) {
    return replay.difference();
  }
  if (verdict.failure_kind != FailureKind::crash) {
    throw RunError("the second run did not finish: " + verdict.reason);
  }
  return Difference{result.steps, "only the second run broke: " + verdict.reason};
}

} // namespace covey
