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

FailureReplay::FailureReplay(Scenario reproducer, const Failure& failure, const FailureFiles& files,
                             const Deadlines& deadlines, bool compares)
    : scenario_(std::move(reproducer)), faultless_(scenario_) {
  const auto run = [&](const Scenario& scenario, const std::string& logs,
                       const std::vector<RunObserver*>& own) {
    return run_scenario(scenario,
                        {.backend = Backend::direct, .deadlines = deadlines, .logs = logs}, own)
        .result;
  };
  if (failure.result.fatal) { // The run must end before it takes this process along.
    scenario_.max_steps = faultless_.max_steps = failure.result.step - 1;
  }
  std::vector<RunObserver*> writers{&buffer_};
  std::optional<PcapWriter> pcap;
  if (files.pcap) {
    writers.push_back(&pcap.emplace(*files.pcap, scenario_));
  }
  const Result result = run(scenario_, files.logs, writers);
  details_ = details_of(result);
  if (failure.result.fatal) {
    details_.outcome = name_of(Outcome::error);
    details_.digest.clear();
  }
  details_.reason = failure_sentence(failure, scenario_);
  details_.what_broke = what_failed(failure.result, scenario_);
  for (std::size_t index = 0; index < failure.effects.size(); ++index) {
    const FaultEffect& effect = failure.effects[index];
    details_.spans.push_back({effect.struck ? Trigger::at(*effect.struck, scenario_.step_length())
                                            : effect.first_hit.value_or(effect.as_run.from),
                              effect.last_hit.value_or(effect.as_run.until),
                              fault_sentence(failure, index, scenario_)});
  }
  faultless_.faults = pinned_among(scenario_.faults);
  if (compares && faultless_.faults != scenario_.faults && buffer_.story()) {
    StopBefore stop{result.steps};
    const RunDetails other = details_of(run(faultless_, "", {&sound_, &stop}));
    details_.without_faults = sound_.keeps_messages() ? run_data(sound_, other) : Json{};
    details_.sound = &sound_.story().value();
  }
}

std::optional<Story> FailureReplay::story() const {
  return buffer_.story() ? std::optional{tell_story(*buffer_.story(), details_)} : std::nullopt;
}

std::string FailureReplay::page(const std::string& command) {
  details_.command = command;
  return run_report(buffer_, details_);
}

void record_failure(Scenario reproducer, const Failure& failure, const std::string& command,
                    const FailureFiles& files, const Deadlines& deadlines) {
  FailureReplay replay{std::move(reproducer), failure, files, deadlines, files.report.has_value()};
  if (files.report) {
    files.report->write(replay.page(command));
  }
}

} // namespace covey
