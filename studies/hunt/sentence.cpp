#include "studies/hunt/sentence.hpp"

#include <fmt/format.h>

#include "model/faults/fault_kind.hpp"
#include "studies/hunt/shrink_candidates.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::string what_failed(const TrialResult& result, const Scenario& scenario) {
  if (const std::optional<Interval>& within = scenario.expect.state_within;
      result.name() == "state_within") {
    return fmt::format("agent {} left [{}, {}] at step {}", result.agent, within.value().low,
                       within.value().high, result.step);
  }
  if (result.lacks_consensus()) {
    return fmt::format("the swarm had not agreed by step {}", result.step);
  }
  const std::string reason = result.reason.str();
  return printable(reason.substr(0, std::min(reason.find('\n'), reason.find(". It"))), 400);
}

} // namespace

std::string failure_sentence(const Failure& failure, const Scenario& scenario) {
  constexpr std::size_t most_told = 4;
  Faults faults = failure.trial.faults;
  std::ranges::stable_sort(faults, {}, &Fault::from);
  std::vector<std::string> causes;
  for (const Fault& fault : faults) {
    causes.push_back(fault.kind->sentence(fault, {fault, scenario}));
  }
  const std::string what = what_failed(failure.result, scenario);
  if (!failure.deterministic) {
    const std::string globals = failure.other_result ? failure.other_result->globals.str() : "";
    return what + ", but the same run then went differently, so a controller is not deterministic" +
           (globals.empty() ? "" : ": it keeps state in " + globals);
  }
  if (causes.empty()) {
    return what + ", with no fault at all";
  }
  return what + ", after " +
         (causes.size() > most_told ? fmt::format("{} faults", causes.size())
                                    : listed(causes, ", and "));
}

} // namespace covey
