#pragma once

#include <optional>
#include <span>

#include "model/frame.hpp"
#include "model/outages.hpp"
#include "model/result.hpp"
#include "model/scenario.hpp"

namespace covey {

/// The first feature on which a state is not strictly within `epsilon` of the truth.
std::optional<std::uint32_t> unsettled_feature(const Scenario& scenario,
                                               std::span<const double> state);

/// Checks the goal and the expectations at the start of each step.
class Referee {
public:
  /// `scenario` and `outages` must outlive this.
  Referee(const Scenario& scenario, const Outages& outages)
      : scenario_(scenario), outages_(outages) {}

  /// A verdict if the run ends at this frame.
  std::optional<Verdict> judge(const Frame& frame);

private:
  /// Who keeps the swarm from consensus.
  struct Holdout {
    AgentId agent = 0; ///< 0 if every agent is down for good.
    std::uint32_t feature = 0;
  };

  std::optional<Verdict> check_states(const Frame& frame) const;
  std::optional<Holdout> find_holdout(const Frame& frame) const;
  std::string describe(const Frame& frame, Holdout holdout) const;

  const Scenario& scenario_;
  const Outages& outages_;
  bool agreed_once_ = false;
};

} // namespace covey
