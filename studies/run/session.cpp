#include "studies/run/session.hpp"

#include <fmt/core.h>

#include "studies/run/pace.hpp"
#include "studies/run/verify.hpp"
#include "studies/run/warnings.hpp"
#include "trace/pcap_writer.hpp"
#include "trace/trace_writer.hpp"
#include "util/errors.hpp"

namespace covey {

namespace {

/// For a run without a trace, which is what would record live changes.
class UnrecordedChanges final : public RunObserver {
public:
  void between_steps(World& world) override { world_ = &world; }
  void while_waiting(World& world) override { world_ = &world; }

  void on_change(const FaultChange& /*change*/) override {
    world_->account().mark_irreproducible("faults were changed live, and no --trace recorded them");
  }

private:
  World* world_ = nullptr;
};

/// The observers that the options ask for.
struct SessionObservers {
  SessionObservers(const Scenario& scenario, const SessionOptions& options) {
    const MessageDetail detail = options.payloads ? MessageDetail::payloads : MessageDetail::fates;
    if (options.trace) {
      // Calls show what programs read, and a Compose file brings secrets.
      all.push_back(&trace.emplace(*options.trace, scenario, options.camera_images, detail,
                                   options.payloads && !options.backend.strace.empty() &&
                                       !scenario.has_compose_file()));
    } else {
      all.push_back(&unrecorded);
    }
    if (options.verifies) { // It has the calls, which the user's trace should not get unasked.
      all.push_back(&to_verify.emplace(temporary.emplace().path(), scenario, false, detail, true));
    }
    if (options.pcap) {
      all.push_back(&pcap.emplace(*options.pcap, scenario));
    }
    if (options.report || options.watch_port) {
      all.push_back(&buffer.emplace(scenario));
    }
    if (options.control) {
      all.push_back(
          &control.emplace(*options.control, options.control_key, options.backend.on_note));
      options.backend.on_note(
          fmt::format("taking `covey fault` commands on {}", control->endpoint().str()));
    }
    std::optional<std::chrono::milliseconds> period = options.pace;
    if (options.watch_port) {
      if (!period && !scenario.period) {
        period = std::chrono::milliseconds{100};
      }
      all.push_back(&view.emplace(*buffer, *options.watch_port, period));
      options.backend.on_note(fmt::format("watch the run at {}", view->url()));
    }
    if (period) {
      pace.emplace(*period, control ? &*control : nullptr, view ? &*view : nullptr, all,
                   options.interrupted);
      all.push_back(&*pace);
    }
  }

  std::vector<RunObserver*> all;
  UnrecordedChanges unrecorded;
  std::optional<TemporaryTrace> temporary;
  std::optional<TraceWriter> to_verify;
  std::optional<TraceWriter> trace;
  std::optional<PcapWriter> pcap;
  std::optional<ReplayBuffer> buffer;
  std::optional<LiveView> view;
  std::optional<ControlServer> control;
  std::optional<Pace> pace;
};

std::string command_to_repeat(const Scenario& scenario, const SessionOptions& options,
                              const SessionResult& run) {
  const Result& result = run.result;
  const bool repeats = result.outside_influence.empty() &&
                       (result.verdict.by_the_rules() || result.verdict.failure_kind);
  if (repeats && !result.changed_live) {
    return options.run_command;
  }
  // A replay goes as far as an interrupted run did.
  const bool replays =
      repeats || (result.verdict.outcome == Outcome::interrupted && !scenario.period);
  return replays && !run.trace.empty() ? options.replay_command : "";
}

} // namespace

void write_or_fail(Result& result, const std::function<void()>& write) {
  try {
    write();
  } catch (const RunError& error) {
    result.verdict = {Outcome::error, error.what()};
  }
}

SessionResult run_session(const Scenario& scenario, const SessionOptions& options,
                          std::vector<RunObserver*> observers) {
  std::optional<Verifier> verifier;
  if (options.verifies) {
    verifier.emplace(scenario, options.backend, observers);
  }
  SessionObservers own{scenario, options};
  std::vector<RunObserver*> all = own.all;
  all.insert(all.end(), observers.begin(), observers.end());
  SessionResult run{run_scenario(scenario, options.backend, std::move(all))};
  if (own.trace) {
    write_or_fail(run.result, [&] {
      own.trace->finish(run.result);
      run.trace = *options.trace;
    });
  }
  if (verifier && run.result.verdict.by_the_rules()) {
    write_or_fail(run.result, [&] {
      own.to_verify->finish(run.result);
      run.difference = verifier->compare_with(own.temporary->path());
      run.was_verified = true;
    });
  }
  if (run.difference) {
    run.result.outside_influence =
        fmt::format("a second run differs at step {}", run.difference->step);
  }
  run.repeat = command_to_repeat(scenario, options, run);
  RunDetails details = details_of(run.result);
  details.command = run.repeat;
  details.warnings = warnings_of(run.result);
  if (own.view) {
    own.view->finish(details);
  }
  if (options.report) {
    write_or_fail(run.result, [&] {
      options.report->write(run_report(*own.buffer, details));
      run.report = options.report->path();
    });
  }
  return run;
}

} // namespace covey
