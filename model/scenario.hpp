#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "covey/controller.hpp"
#include "model/faults/hunted_kind.hpp"
#include "model/flight.hpp"
#include "model/world/grid.hpp"

namespace covey {

/// Something to find.
struct Feature {
  std::vector<Cell> cells; ///< Sorted.
  double value = 0;
  double noise = 0; ///< A reading's standard deviation.

  bool operator==(const Feature&) const = default;
};

/// A controller that is a program of its own.
struct ExecCommand {
  std::vector<std::string> command; ///< Never passes through a shell.
  std::string folder;               ///< Where it starts; empty for the working folder.

  bool operator==(const ExecCommand&) const = default;
};

/// What a controller may be told beyond what a robot senses.
enum class Knowledge : std::uint8_t { map, range };

/// Agents that share a controller.
struct Group {
  AgentId first = 1;
  std::uint32_t count = 0;
  std::string controller;
  std::optional<ExecCommand> program; ///< For the controller "exec".
  Params params;
  std::string image;                       ///< Of its containers; empty for Covey's own.
  std::vector<std::string> command;        ///< For that image, behind the kernel's radio.
  std::vector<Cell> starts;                ///< None, one for all, or one per agent.
  std::vector<std::vector<double>> states; ///< None, one for all, or one per agent.
  std::vector<Knowledge> knows;

  bool operator==(const Group&) const = default;
};

/// Who is in contact, and what a contact loses without any fault.
struct Radio {
  double range = 0;
  double link_drop = 0;
  double loss = 0;
  double distance_loss = 0; ///< The chance at full range; it grows with distance squared.
  bool line_of_sight = false;
  bool in_kernel = false; ///< Firewall rules enforce it, on the packets of unmodified programs.

  bool operator==(const Radio&) const = default;
};

/// When a run is done.
struct Goal {
  bool consensus = false; ///< False runs all `max_steps`.
  double epsilon = 0;

  bool operator==(const Goal&) const = default;
};

/// Both ends are included.
struct Interval {
  double low = 0;
  double high = 0;

  bool operator==(const Interval&) const = default;
};

/// What must hold for one var.
struct VarRules {
  bool never_falls = false;
  bool never_rises = false;
  std::optional<Interval> within;
  std::optional<Step> agree_by;
  bool unique = false;

  bool operator==(const VarRules&) const = default;
};

/// A figure that is taken at a run's last step.
struct MetricSpec {
  enum class Over : std::uint8_t { max, min, mean, sum };

  std::string var;
  Over over = Over::mean;
  std::string function; ///< A C++ metric's name, instead of the other two.
};

/// The var that a metric may name though no controller reports it: the cells travelled.
inline constexpr std::string_view distance_var = "distance";

/// What must hold for a run to pass.
struct Expectations {
  std::optional<Interval> state_within;
  std::optional<Step> consensus_by;
  bool never_falls = false;
  bool never_rises = false;
  bool stays_settled = false;
  std::optional<ExecCommand> checker;
  std::map<std::string, VarRules> vars;
  std::string always; ///< These two name C++ invariants.
  std::string at_end;

  /// Whether a state must be compared with the one before.
  bool about_changes() const { return never_falls || never_rises || stays_settled; }

  bool operator==(const Expectations&) const = default;
};

/// Which faults `covey hunt` adds. It changes no run.
struct HuntPlan {
  std::vector<HuntedKind> kinds; ///< Empty for the default.
  Step until = 0;                ///< 0 for the default.
};

/// Everything that decides a run. config/keys/ checks it, and has the defaults.
struct Scenario {
  std::string name;
  std::uint64_t seed = 0;
  Step max_steps = 0;
  std::optional<std::chrono::milliseconds> period; ///< Of a step in real time; none in lock-step.
  std::shared_ptr<const Grid> grid;
  std::optional<std::uint32_t> capacity;
  std::optional<Physics> physics;
  /// The indices of the cells on which agents without a `start` may begin.
  std::shared_ptr<const std::vector<std::uint32_t>> start_pool;
  std::vector<Feature> features;
  std::vector<Group> groups;
  Radio radio;
  std::vector<Fault> faults;
  Goal goal;
  Expectations expect;
  std::map<std::string, MetricSpec> metrics;
  HuntPlan hunt;

  /// The group of an agent that exists, and the agent's place in it, from 0.
  const Group& group_of(AgentId id, std::uint32_t* member = nullptr) const {
    const auto group = std::prev(std::ranges::upper_bound(groups, id, {}, &Group::first));
    if (member != nullptr) {
      *member = id - group->first;
    }
    return *group;
  }

  std::uint32_t agent_count() const {
    return groups.empty() ? 0 : groups.back().first + groups.back().count - 1;
  }
};

} // namespace covey
