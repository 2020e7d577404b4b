#pragma once

#include <map>

#include "model/scenario.hpp"

namespace covey {

/// Follows the robots' services, and says which must still wait for their `depends_on`.
class ServiceTracker {
public:
  /// A service that is not as it should be when the run ends.
  struct Trouble {
    AgentId agent;
    std::uint32_t service;
    std::string text;
    AgentId awaited = 0; ///< The robot for which it waits, if it does.
  };

  /// `scenario` must outlive this.
  explicit ServiceTracker(const Scenario& scenario)
      : scenario_(scenario), names_(scenario.names()) {}

  void take(const ProgramEvent& event);

  /// A bit for each service of the robot that may not start yet.
  std::uint32_t held(AgentId id) const;

  std::vector<Trouble> troubles() const;

private:
  /// Its conditions are bits, by `Dependency::Condition`.
  struct State {
    unsigned met_ever = 0;
    unsigned met_in_this_life = 0;
    bool has_failed = false;
    std::string trouble;
  };

  State state_of(AgentId id, std::uint32_t service) const;

  /// The robot on which that dependency of agent `id` is not met yet, or 0.
  AgentId awaited(AgentId id, const Dependency& dependency) const;

  const Scenario& scenario_;
  AgentNames names_;
  std::map<std::pair<AgentId, std::uint32_t>, State> states_;
};

} // namespace covey
