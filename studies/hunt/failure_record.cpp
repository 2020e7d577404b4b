#include "studies/hunt/failure_record.hpp"

#include "report/report.hpp"
#include "studies/hunt/sentence.hpp"
#include "trace/pcap_writer.hpp"

namespace covey {
namespace {

/// Ends a run before a step. Its expectations then pass no verdict on the early end.
class StopBefore final : public RunObserver {
public:
  explicit StopBefore(Step step) : step_(step) {}

  std::optional<std::string> wants_stop(const World& world) override {
    return world.snapshot().step >= step_ ? std::optional<std::string>{"it goes no further"}
                                          : std::nullopt;
  }

private:
  Step step_;
};

} // namespace

bool can_be_recorded(const Failure& failure) {
  return !failure.result.fatal || (failure.result.step > 0 && failure.deterministic);
}

void record_failure(Scenario reproducer, const Failure& failure, const std::string& command,
                    const FailureFiles& files, const Deadlines& deadlines) {
  const auto run = [&](const Scenario& scenario, const std::string& logs,
                       const std::vector<RunObserver*>& own) {
    return run_scenario(scenario,
                        {.backend = Backend::direct, .deadlines = deadlines, .logs = logs}, own)
        .result;
  };
  if (failure.result.fatal) { // The run must end before it takes this process along.
    reproducer.max_steps = failure.result.step - 1;
  }
  ReplayBuffer buffer{reproducer};
  std::vector<RunObserver*> writers{&buffer};
  std::optional<PcapWriter> pcap;
  if (files.pcap) {
    writers.push_back(&pcap.emplace(*files.pcap, reproducer));
  }
  const Result result = run(reproducer, files.logs, writers);
  if (!files.report) {
    return;
  }
  RunDetails details = details_of(result);
  if (failure.result.fatal) {
    details.outcome = name_of(Outcome::error);
    details.digest.clear();
  }
  details.reason = failure_sentence(failure, reproducer);
  details.command = command;
  if (pinned_among(reproducer.faults) != reproducer.faults && buffer.keeps_messages()) {
    Scenario faultless = reproducer;
    faultless.faults = pinned_among(reproducer.faults);
    ReplayBuffer other{faultless};
    StopBefore stop{result.steps};
    details.without_faults = run_data(other, details_of(run(faultless, "", {&other, &stop})));
  }
  files.report->write(run_report(buffer, details));
}

} // namespace covey
