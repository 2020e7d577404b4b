#pragma once

#include <string>

#include "model/world/world.hpp"
#include "studies/sandbox.hpp"

namespace covey {

/// How one of a hunt's runs ended.
struct TrialResult {
  enum class Kind : std::uint8_t {
    passed,
    violation,
    step_limit,
    crash, ///< A controller threw, exited, answered nonsense or took its process down.
    hang,
    broken, ///< Something else than a controller failed, which says nothing about the swarm.
  };

  Kind kind = Kind::passed;
  bool fatal = false; ///< A controller took its process along, so there is no digest.
  Step step = 0;
  AgentId agent = 0;
  FixedText<128> expectation;
  FixedText<240> property{}; ///< As in `Violation`.
  FixedText<8> id;           ///< As `failure_id` gives it.
  FixedText<16> digest;
  FixedText<> reason;
  FixedText<512> globals; ///< Those of Python that have changed, where there is a digest.

  /// Whether this is the same failure, though perhaps of another agent or at another step.
  bool resembles(const TrialResult& other) const {
    return name() == other.name() && id.str() == other.id.str();
  }

  /// Whether this is the same run.
  bool repeats(const TrialResult& other) const;

  /// The same, though a crash may be told in other words.
  bool has_course_of(const TrialResult& other) const {
    return name() == other.name() && step == other.step && digest.str() == other.digest.str();
  }

  /// As results spell it: an expectation, or the kind.
  std::string name() const;

  /// Whether the swarm only failed to agree in time.
  bool is_late() const { return lacks_consensus() || expectation.str().ends_with(".agree_by"); }
  bool lacks_consensus() const {
    return kind == Kind::step_limit || expectation.str() == "consensus_by";
  }
};

/// Without the digest.
TrialResult trial_result_of(const Verdict& verdict, Step last_step, const AgentNames& names);
TrialResult trial_result_of(const Sandbox::ControllerFailure& failure, const AgentNames& names);

} // namespace covey
