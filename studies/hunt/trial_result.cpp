#include "studies/hunt/trial_result.hpp"

#include <algorithm>

#include "studies/hunt/failure_id.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

TrialResult::Kind kind_of(FailureKind failure_kind) {
  constexpr std::array kinds{TrialResult::Kind::broken, TrialResult::Kind::crash,
                             TrialResult::Kind::hang};
  return kinds.at(static_cast<std::size_t>(failure_kind));
}

TrialResult with_id(TrialResult result, const AgentNames& names) {
  if (const std::string property = result.property.str();
      !property.empty()) { // Its lines differ only in names.
    result.id = failure_id(result.name(), property);
    return result;
  }
  std::string reason = result.reason.str();
  if (const std::size_t line_end = std::min(reason.find('\n'), reason.size()),
      quote = reason.find('"');
      result.kind == TrialResult::Kind::crash && quote < line_end &&
      reason.find(". Its ") > quote) {
    reason.erase(quote, line_end - quote); // What it quotes varies from run to run.
  }
  // Why a swarm has not agreed, or where a thread spins, is only a symptom.
  const bool has_words = !result.lacks_consensus() && result.kind != TrialResult::Kind::hang;
  result.id = failure_id(result.name(), has_words ? failure_words(reason, names) : "");
  return result;
}

} // namespace

bool TrialResult::repeats(const TrialResult& other) const {
  return resembles(other) && step == other.step && digest.str() == other.digest.str();
}

std::string TrialResult::name() const {
  constexpr std::array names{"passed", "violation", "step_limit", "crash", "hang", "broken"};
  return kind == Kind::violation ? expectation.str() : names.at(static_cast<std::size_t>(kind));
}

TrialResult trial_result_of(const Verdict& verdict, Step last_step, const AgentNames& names) {
  TrialResult result{.step = last_step, .reason = verdict.reason};
  if (verdict.violation) {
    result.kind = TrialResult::Kind::violation;
    result.expectation = verdict.violation->expectation;
    result.property = verdict.violation->property;
    result.step = verdict.violation->step.value_or(result.step);
    result.agent = verdict.violation->agent;
  } else if (verdict.outcome == Outcome::step_limit) {
    result.kind = TrialResult::Kind::step_limit;
  } else if (verdict.failure_kind) {
    result.kind = kind_of(*verdict.failure_kind);
  } else if (!is_success(verdict.outcome)) {
    result.kind = TrialResult::Kind::broken;
  }
  return with_id(result, names);
}

TrialResult trial_result_of(const Sandbox::ControllerFailure& failure, const AgentNames& names) {
  return with_id({.kind = kind_of(failure.failure_kind),
                  .fatal = true,
                  .step = failure.step,
                  .agent = failure.agent,
                  .reason = failure.reason},
                 names);
}

} // namespace covey
