#include "studies/hunt/trial_result.hpp"

#include <algorithm>

#include "util/errors.hpp"

namespace covey {
namespace {

TrialResult::Kind kind_of(FailureKind failure_kind) {
  constexpr std::array kinds{TrialResult::Kind::broken, TrialResult::Kind::crash,
                             TrialResult::Kind::hang};
  return kinds.at(static_cast<std::size_t>(failure_kind));
}

/// An error's wording, without the numbers and the quotes that vary from run to run.
std::string gist(std::string reason) {
  reason.erase(std::min(reason.find_first_of("\n\""), reason.size()));
  std::erase_if(reason, [](unsigned char letter) { return std::isalpha(letter) == 0; });
  return reason.substr(0, reason.find("Its"));
}

} // namespace

bool TrialResult::resembles(const TrialResult& other) const {
  return name() == other.name() &&
         (kind != Kind::crash || gist(reason.str()) == gist(other.reason.str()));
}

bool TrialResult::repeats(const TrialResult& other) const {
  return resembles(other) && step == other.step && digest.str() == other.digest.str();
}

std::string TrialResult::name() const {
  constexpr std::array names{"passed", "violation", "step_limit", "crash", "hang", "broken"};
  return kind == Kind::violation ? expectation.str() : names.at(static_cast<std::size_t>(kind));
}

TrialResult trial_result_of(const World& world) {
  const Verdict& verdict = world.verdict();
  TrialResult result{.step = world.snapshot().step, .reason = verdict.reason};
  if (verdict.violation) {
    result.kind = TrialResult::Kind::violation;
    result.expectation = verdict.violation->expectation;
    result.step = verdict.violation->step.value_or(result.step);
    result.agent = verdict.violation->agent;
  } else if (verdict.outcome == Outcome::step_limit) {
    result.kind = TrialResult::Kind::step_limit;
  } else if (verdict.failure_kind) {
    result.kind = kind_of(*verdict.failure_kind);
  } else if (!is_success(verdict.outcome)) {
    result.kind = TrialResult::Kind::broken;
  }
  return result;
}

TrialResult trial_result_of(const Sandbox::ControllerFailure& failure) {
  return {.kind = kind_of(failure.failure_kind),
          .fatal = true,
          .step = failure.step,
          .agent = failure.agent,
          .reason = failure.reason};
}

} // namespace covey
