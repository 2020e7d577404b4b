#include "model/world/service_tracker.hpp"

#include <fmt/core.h>

namespace covey {
namespace {

unsigned bit_of(Dependency::Condition condition) { return 1U << static_cast<unsigned>(condition); }

} // namespace

void ServiceTracker::take(const ProgramEvent& event) {
  using Kind = ProgramEvent::Kind;
  using enum Dependency::Condition;
  if (event.kind == Kind::output || is_probe(event.process)) {
    return;
  }
  if (event.kind == Kind::crash) {
    for (auto entry = states_.lower_bound({event.agent, 0});
         entry != states_.end() && entry->first.first == event.agent; ++entry) {
      entry->second = {.met_ever = entry->second.met_ever};
    }
    return;
  }
  State& state = states_[{event.agent, service_of(event.process)}];
  const unsigned met = event.kind == Kind::started   ? bit_of(started)
                       : event.kind == Kind::healthy ? bit_of(healthy)
                       : event.kind == Kind::success ? bit_of(completed)
                                                     : 0;
  state.met_ever |= met;
  state.met_in_this_life |= met;
  state.has_failed = state.has_failed || event.kind == Kind::unhealthy || event.is_exit();
  if (event.kind == Kind::unhealthy) {
    state.trouble = "was unhealthy when the run ended";
  } else if (event.kind == Kind::retrying) {
    state.trouble = "was waiting to start again when the run ended";
  } else if (met != 0 || event.is_exit()) {
    state.trouble.clear();
  }
}

ServiceTracker::State ServiceTracker::state_of(AgentId id, std::uint32_t service) const {
  const auto found = states_.find({id, service});
  return found == states_.end() ? State{} : found->second;
}

// Compose orders only the first start. A robot that comes back does so anew for its own services.
AgentId ServiceTracker::awaited(AgentId id, const Dependency& dependency) const {
  const bool is_own = dependency.group.empty();
  const AgentRange robots = is_own ? AgentRange{id, id} : names_.find(dependency.group).value();
  for (AgentId other = robots.first; other <= robots.last; ++other) {
    const State state = state_of(other, dependency.service);
    if (((is_own ? state.met_in_this_life : state.met_ever) & bit_of(dependency.condition)) == 0 &&
        (dependency.is_required || !state.has_failed)) {
      return other;
    }
  }
  return 0;
}

std::uint32_t ServiceTracker::held(AgentId id) const {
  const std::optional<RobotSpec>& robot = scenario_.group_of(id).robot;
  std::uint32_t mask = 0;
  for (std::size_t index = 0; robot && index < robot->services.size(); ++index) {
    for (const Dependency& dependency : robot->services[index].dependencies) {
      mask |= awaited(id, dependency) != 0 ? 1U << index : 0;
    }
  }
  return mask;
}

std::vector<ServiceTracker::Trouble> ServiceTracker::troubles() const {
  static constexpr std::array goals{"started", "been healthy", "exited with status 0"};
  std::vector<Trouble> all;
  for (AgentId id = 1; id <= scenario_.agent_count(); ++id) {
    const std::optional<RobotSpec>& robot = scenario_.group_of(id).robot;
    for (std::uint32_t index = 0; robot && index < robot->services.size(); ++index) {
      const State state = state_of(id, index);
      Trouble trouble{id, index, state.trouble};
      for (const Dependency& dependency : robot->services[index].dependencies) {
        if (const AgentId other = awaited(id, dependency);
            other != 0 && state.met_in_this_life == 0) {
          trouble.awaited = other;
          trouble.text = fmt::format("has not started, since {} has not {}",
                                     scenario_.program_name(other, dependency.service),
                                     goals.at(static_cast<std::size_t>(dependency.condition)));
        }
      }
      if (!trouble.text.empty()) {
        all.push_back(std::move(trouble));
      }
    }
  }
  return all;
}

} // namespace covey
