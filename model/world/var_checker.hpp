#pragma once

#include "model/result.hpp"
#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Checks `expect.vars`, and the invariants of `expect.always` and `expect.at_end`.
class VarChecker {
public:
  /// `scenario` must outlive this.
  explicit VarChecker(const Scenario& scenario)
      : scenario_(scenario), expect_(scenario.expect), before_(expect_.vars.size()) {}

  /// Whether `check` must see every step.
  bool has_rules() const { return !expect_.vars.empty() || !expect_.always.empty(); }

  void restart();

  /// A crash has made an agent forget, so its vars may begin anywhere.
  void forget(AgentId id);

  /// A verdict if a rule is broken. Throws `RunError` if an invariant fails.
  std::optional<Verdict> check(const Snapshot& snapshot);

  /// The same, for the last step of a run that has otherwise succeeded.
  std::optional<Verdict> check_end(const Snapshot& snapshot) const;

private:
  const Scenario& scenario_;
  const Expectations& expect_;
  /// By var and then by agent: the last value, where a rule needs it.
  std::vector<std::vector<std::optional<Param>>> before_;
};

} // namespace covey
