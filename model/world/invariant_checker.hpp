#pragma once

#include <optional>
#include <span>

#include "model/result.hpp"
#include "model/scenario.hpp"
#include "model/world/outages.hpp"
#include "model/world/snapshot.hpp"
#include "model/world/var_checker.hpp"

namespace covey {

inline bool is_settled(double value, double truth, double epsilon) {
  return std::abs(value - truth) < epsilon;
}

/// The first feature on which a state is not strictly within `epsilon` of the truth.
std::optional<std::uint32_t> unsettled_feature(const Scenario& scenario,
                                               std::span<const double> state);

/// Checks the goal and the expectations at the start of each step.
class InvariantChecker {
public:
  /// `scenario` and `outages` must outlive this.
  InvariantChecker(const Scenario& scenario, const Outages& outages);

  void restart();

  /// A crash has taken an agent's state, so the next change of it is not its controller's doing.
  void forget_state(AgentId id);

  /// The same for its vars.
  void forget_vars(AgentId id) { vars_.forget(id); }

  /// Must be shown every value that a state takes.
  void notice(double value) {
    if (const bool allowed = value >= allowed_.low && value <= allowed_.high; !allowed)
        [[unlikely]] {
      suspicious_ = true;
    }
  }

  /// After `check` has let a run go on, it will do so again at every step before this one, unless
  /// it is `needs_check` or an outage begins.
  Step deadline() const { return deadline_; }

  /// Takes a snapshot's states, and looks at one of them.
  bool needs_check(const double* states) const {
    return suspicious_ || is_settled(states[watched_.place], watched_.truth, epsilon_);
  }

  /// A verdict if the run ends at this snapshot, as it does if that is to be the `last`.
  std::optional<Verdict> check(const Snapshot& snapshot, bool last = false);

private:
  /// Who keeps the swarm from consensus.
  struct Unsettled {
    AgentId agent = 0; ///< 0 if every agent is down for good.
    std::uint32_t feature = 0;
  };

  std::optional<Verdict> check_goal(const Snapshot& snapshot, bool last);
  std::optional<Verdict> check_states(const Snapshot& snapshot) const;
  std::optional<Verdict> check_changes(const Snapshot& snapshot);
  std::optional<Unsettled> find_unsettled(const Snapshot& snapshot) const;
  std::string describe(const Snapshot& snapshot, Unsettled unsettled) const;

  const Scenario& scenario_;
  const Outages& outages_;
  VarChecker vars_;
  double epsilon_;
  Interval allowed_;
  Step deadline_ = 0;          ///< The next step that is judged in any case.
  std::vector<double> before_; ///< The states last judged, where needed. NaN is excused.
  bool suspicious_ = false;
  bool agreed_once_ = false;

  /// The value that last kept the swarm from consensus, and most likely still does.
  struct {
    std::size_t place = 0;
    double truth = 0; ///< NaN while nothing that a state does can bring consensus.
  } watched_;
};

} // namespace covey
