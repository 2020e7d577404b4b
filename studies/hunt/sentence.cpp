#include "studies/hunt/sentence.hpp"

#include <ranges>

#include <fmt/format.h>

#include "model/faults/fault_kind.hpp"
#include "studies/hunt/shrink_candidates.hpp"
#include "util/text.hpp"

namespace covey {

std::string what_failed(const TrialResult& result, const Scenario& scenario) {
  if (const std::optional<Interval>& within = scenario.expect.state_within;
      result.name() == "state_within") {
    return fmt::format("{} left [{}, {}] at step {}", scenario.names().text(result.agent),
                       within.value().low, within.value().high, result.step);
  }
  if (result.lacks_consensus()) {
    return fmt::format("the swarm had not agreed by step {}", result.step);
  }
  if (!result.property.str().empty()) {
    return result.reason.str();
  }
  std::string reason = scenario.names().in_error(result.reason.str());
  if (const std::string start = fmt::format("at step {} ", result.step);
      reason.starts_with(start)) {
    reason.replace(0, start.size(),
                   fmt::format("at {} ", SentenceParts{{}, scenario}.moment(result.step)));
  }
  return printable(reason.substr(0, std::min(reason.find('\n'), reason.find(". It"))), 400);
}

std::string fault_sentence(const Failure& failure, std::size_t index, const Scenario& scenario) {
  const FaultEffect effect = effect_of(failure, index);
  const Fault& fault = effect.as_run;
  if (fault.when) { // The run has not been looked into yet.
    return fmt::format("a {} fault at an event", fault.kind->name());
  }
  return fault.kind->sentence(fault, {fault, scenario, effect.victims});
}

std::string failure_sentence(const Failure& failure, const Scenario& scenario) {
  std::multimap<Trigger, std::string> by_time;
  bool has_site = false;
  for (std::size_t index = 0; index < failure.trial.faults.size(); ++index) {
    const FaultEffect effect = effect_of(failure, index);
    has_site = has_site || effect.as_run.pinned;
    if (effect.has_hit && !effect.as_run.pinned) {
      by_time.emplace(effect.first_hit.value_or(effect.as_run.from),
                      fault_sentence(failure, index, scenario));
    }
  }
  std::vector<std::string> causes;
  std::ranges::copy(std::views::values(by_time), std::back_inserter(causes));
  if (constexpr std::size_t most_unshrunk = 4; !failure.shrunk && causes.size() > most_unshrunk) {
    causes.resize(most_unshrunk);
    causes.emplace_back("more faults that shrinking has not tried");
  }
  const std::string what = what_failed(failure.result, scenario);
  if (!failure.deterministic) {
    const std::string globals = failure.other_result ? failure.other_result->globals.str() : "";
    return what + ", but the same run then went differently, so a controller is not deterministic" +
           (globals.empty() ? "" : ": it keeps state in " + globals);
  }
  if (causes.empty()) {
    return what +
           (has_site ? ", with no fault but those that are pinned" : ", with no fault at all");
  }
  return what + ", after " + listed(causes, ", and ");
}

} // namespace covey
