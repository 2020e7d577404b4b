#include "studies/hunt/work_out.hpp"

#include "model/faults/fault_kind.hpp"
#include "process/python_host.hpp"
#include "studies/hunt/event_names.hpp"
#include "studies/hunt/shrink.hpp"
#include "studies/hunt/shrink_candidates.hpp"
#include "studies/hunt/victims_text.hpp"
#include <algorithm>

namespace covey {
namespace {

/// Runs a failure again, for its digest and to see whether it repeats.
Failure repeat(TrialExecutor& executor, Failure failure, int runs) {
  for (int run = 0; run < runs && failure.deterministic; ++run) {
    const std::optional<TrialResult> again = executor.examine(failure.trial);
    if (!again) {
      break;
    }
    failure.deterministic =
        run == 0 ? again->resembles(failure.result) && again->step == failure.result.step
                 : again->repeats(failure.result);
    failure.deterministic ? failure.result = *again : failure.other_result.emplace(*again);
  }
  if (failure.deterministic && runs > 1 && uses_python(executor.scenario()) &&
      !failure.result.fatal && failure.result.kind != TrialResult::Kind::hang &&
      !executor.was_stopped()) {
    failure.other_result = executor.find_other_course(failure.trial, failure.result);
    failure.deterministic = !failure.other_result;
  }
  return failure;
}

/// Where a fault took effect, as a later run must match it.
std::vector<std::string> telling_places(const Fault& fault, const Victims& victims) {
  std::vector<std::string> places = victims.places();
  if (!fault.kind->hits_links()) {
    places.resize(std::min<std::size_t>(places.size(), 1));
  } else if (const auto is_aside =
                 [](const std::string& label) {
                   return label.starts_with("TCP ack") || label.starts_with("ICMPv6");
                 };
             !std::ranges::all_of(places, is_aside)) {
    std::erase_if(places, is_aside);
  }
  return places;
}

void see_effects(TrialExecutor& executor, Failure& failure) {
  for (const Victims& victims : find_victims(executor, failure.trial, true)) {
    const Fault& fault = failure.trial.faults[failure.effects.size()];
    // A run that takes its process along cannot count its last step's hits.
    failure.effects.push_back({as_run(fault, victims), victims.hits > 0 || failure.result.fatal,
                               victims_text(victims, fault, executor.scenario().names()),
                               telling_places(fault, victims)});
    failure.effects.back().struck = victims.count > 0 && !failure.effects.back().victims.empty()
                                        ? victims.first[0].time
                                        : struck_at(fault, victims);
    if (const std::span<const Victims::One> hit = victims.known();
        fault.nth && !hit.empty() && hit.front().time) {
      const Fault span = between_frames(fault, *hit.front().time, *hit.back().time,
                                        executor.scenario().step_length());
      failure.effects.back().first_hit = span.from;
      failure.effects.back().last_hit = span.until;
    }
  }
}

} // namespace

Failure work_out(const Scenario& scenario, Failure failure, const SearchOptions& options) {
  if (options.shrinks) {
    TrialExecutor executor{scenario, options};
    failure = repeat(executor, std::move(failure), 2);
    if (failure.deterministic && !executor.was_stopped()) {
      failure = shrink(scenario, failure, options);
    }
  }
  if (!failure.deterministic) {
    return failure;
  }
  SweepOptions endless = options;
  endless.goes_on = [&] {
    options.goes_on(); // It shows the progress.
    return true;
  };
  TrialExecutor patient{scenario, endless};
  TrialExecutor quick{scenario, failure.result.kind == TrialResult::Kind::hang ? impatient(endless)
                                                                               : endless};
  if (scenario.has_robots()) {
    const bool thorough = failure.shrunk;
    failure = name_events(quick, std::move(failure), thorough);
  }
  if (options.shrinks) {
    const int runs = failure.shrunk ? 2 : 1;
    failure = repeat(patient, std::move(failure), runs);
  }
  see_effects(quick, failure);
  return failure;
}

std::optional<Failure> look_into(const Scenario& scenario, const Trial& trial,
                                 const SweepOptions& options) {
  TrialExecutor executor{scenario, options};
  const std::optional<TrialResult> result = executor.examine(trial);
  if (!result || result->kind == TrialResult::Kind::passed) {
    return std::nullopt;
  }
  Failure failure{.trial = trial, .result = *result, .shrunk = true};
  see_effects(executor, failure);
  return failure;
}

} // namespace covey
