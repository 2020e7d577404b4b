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
  std::optional<Xyz> position{}; ///< The true ones, unless it is on the grid.
  std::optional<Xyz> velocity{};

  /// For structured bindings, which leave those two out.
  template <std::size_t index>
  auto& get() {
    return std::get<index>(std::tie(id, cell, up, state, vars));
  }
  template <std::size_t index>
  const auto& get() const {
    return std::get<index>(std::tie(id, cell, up, state, vars));
  }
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

template <>
struct std::tuple_size<covey::AgentView> : std::integral_constant<std::size_t, 5> {};
template <std::size_t index>
struct std::tuple_element<index, covey::AgentView>
    : std::remove_reference<decltype(std::declval<covey::AgentView&>().get<index>())> {};
