#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "studies/sweep/statistics.hpp"
#include "studies/sweep/sweep.hpp"

namespace covey {

/// The chance that `try_size` wrongly calls a size enough, and also that it wrongly rules one out.
inline constexpr double plan_risk = 0.01;

struct PlanGoal {
  double confidence = 0.95; ///< The share of runs that must finish in time.
  std::uint64_t most_runs = 0;

  /// How often the evidence is weighed: after 100 runs, and then whenever they have doubled.
  int looks() const;

  /// Whether even `most_runs` successes would show the goal to be met.
  bool can_be_shown() const;
};

/// What the runs of one swarm size showed.
struct Evidence {
  enum class Finding : std::uint8_t { enough, not_enough, too_close };

  Finding finding = Finding::too_close;
  Tally tally;
  Interval chance; ///< Of finishing in time.

  std::uint64_t in_time() const { return tally.count(Outcome::consensus); }
  double share() const {
    return static_cast<double>(in_time()) / static_cast<double>(tally.runs());
  }
};

/// Runs a scenario, from its seed on, until the bounds on its chance of consensus within
/// `max_steps` lie on one side of the goal, or a run breaks. None if the options ended it early.
std::optional<Evidence> try_size(const Scenario& scenario, const PlanGoal& goal,
                                 const SweepOptions& options);

} // namespace covey
