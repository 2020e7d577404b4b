#pragma once

#include "backends/backend.hpp"
#include "report/report_file.hpp"
#include "trace/replay.hpp"

namespace covey {

/// What a run is to leave behind, and who may follow or steer it.
struct SessionOptions {
  BackendOptions backend;
  std::optional<std::string> trace;
  bool camera_images = false; ///< In the trace.
  bool payloads = true;       ///< Likewise.
  std::optional<std::string> pcap;
  bool verifies = false; ///< By a second run.
  std::optional<ReportFile> report;
  std::optional<Endpoint> control;
  std::optional<CurveKey> control_key;
  std::optional<std::uint16_t> watch_port; ///< For the live view. 0 lets the system choose.
  std::optional<std::chrono::milliseconds> pace;

  /// Whether to give up waiting between paced steps.
  std::function<bool()> interrupted = [] { return false; };

  /// The command that runs the scenario again, and the one that replays the trace.
  std::string run_command;
  std::string replay_command;
};

struct SessionResult : FinishedRun {
  std::string trace;  ///< Its path, if one was written.
  std::string report; ///< Likewise.
  std::string repeat; ///< Whichever of the two commands repeats the run, if one does.
  bool was_verified = false;
  std::optional<Difference> difference; ///< Of the second run.
};

/// One run, with its trace, its report, live control and the live view. Throws `InputError` only,
/// before the first step.
SessionResult run_session(const Scenario& scenario, const SessionOptions& options,
                          std::vector<RunObserver*> observers = {});

/// Writes one of a run's files. If that fails, so has the run.
void write_or_fail(Result& result, const std::function<void()>& write);

} // namespace covey
