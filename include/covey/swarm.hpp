#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "covey/controller.hpp"

namespace covey {

/// One agent, as an invariant or a metric sees it.
struct AgentView {
  AgentId id;
  Cell cell;
  bool up; ///< False while it is crashed. It then has no vars.
  std::span<const double> state;
  const Params& vars;
};

/// The whole swarm at the start of a step.
struct Swarm {
  Step step = 0;
  std::vector<AgentView> agents;
};

/// What is wrong with a swarm, and whose fault that is.
struct Complaint {
  std::string reason;
  std::vector<AgentId> agents{};
};

/// Returns nothing if all is well. It may be called on several threads, so it must keep no state.
using Invariant = std::function<std::optional<Complaint>(const Swarm&)>;

/// Measures the swarm at a run's last step. The same holds for it.
using Metric = std::function<double(const Swarm&)>;

} // namespace covey
