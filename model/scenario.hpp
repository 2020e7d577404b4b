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
#include "model/agent_names.hpp"
#include "model/faults/hunted_kind.hpp"
#include "model/flight.hpp"
#include "model/link/addresses.hpp"
#include "model/link/radio.hpp"
#include "model/movement/geo_origin.hpp"
#include "model/movement/mobility.hpp"
#include "model/networks/network_spec.hpp"
#include "model/programs.hpp"
#include "model/world/grid.hpp"

namespace covey {

/// Something to find.
struct Feature {
  std::vector<Cell> cells; ///< Sorted.
  double value = 0;
  double noise = 0; ///< A reading's standard deviation.

  bool operator==(const Feature&) const = default;
};

/// A user's code that a scenario names: a program of its own, or a Python class or function.
struct ExecCommand {
  std::vector<std::string> command; ///< Never passes through a shell.
  std::string folder;               ///< Where it starts; empty for the working folder.
  bool is_python = false;           ///< The command is then one word, as in raft.py:Raft.

  /// For Python: the file or module, and the name in it.
  std::string source() const { return command.front().substr(0, command.front().rfind(':')); }
  std::string name() const { return command.front().substr(command.front().rfind(':') + 1); }

  bool operator==(const ExecCommand&) const = default;
};

/// An invariant or a metric.
struct SwarmFunction {
  std::string name;                  ///< Empty for none.
  std::optional<ExecCommand> python; ///< None for one that a C++ program has registered.

  bool empty() const { return name.empty(); }
  bool operator==(const SwarmFunction&) const = default;
};

/// What a controller may be told beyond what a robot senses.
enum class Knowledge : std::uint8_t { map, range };

/// Agents that run the same: a `robot` each, or else a `controller`.
struct Group {
  AgentId first = 1;
  std::uint32_t count = 0;
  std::optional<RobotSpec> robot;
  std::string controller;
  std::optional<ExecCommand> program; ///< For the controller "exec".
  Params params;
  std::string image;                       ///< Of its containers; empty for Covey's own.
  std::vector<Cell> starts;                ///< None, one for all, or one per agent.
  std::vector<std::vector<double>> states; ///< None, one for all, or one per agent.
  std::vector<Knowledge> knows;
  Mobility mobility;
  std::string name;
  std::vector<Membership> networks; ///< Empty unless the scenario has some.

  AgentRange agents() const { return {first, first + count - 1}; }
  std::string label() const { return name.empty() ? "agent-" + std::to_string(first) : name; }

  /// Those of each of its robots. That on the scenario's `radio` has no network.
  std::vector<Membership> interfaces() const {
    return !robot             ? std::vector<Membership>{}
           : networks.empty() ? std::vector<Membership>{{{}, interface_name(0)}}
                              : networks;
  }

  /// Whether it runs from images, by `rootfs` or a Compose file.
  bool has_services() const {
    return robot && (!robot->rootfs.empty() || !robot->compose.empty() || robot->is_of_fleet);
  }

  /// The words that start what it runs, if that is a program.
  const std::vector<std::string>* command() const {
    return robot ? &robot->command : program ? &program->command : nullptr;
  }

  /// The paths that its agents follow, unless they are on the grid or draw their waypoints.
  std::span<const Track> tracks() const {
    return mobility.tracks ? std::span{*mobility.tracks}.first(
                                 std::min<std::size_t>(count, mobility.tracks->size()))
                           : std::span<const Track>{};
  }

  bool runs_python() const { return program && program->is_python; }

  bool operator==(const Group&) const = default;
};

/// When a run is done.
struct Goal {
  bool consensus = false; ///< False runs all `max_steps`.
  double epsilon = 0;
  bool on_exit = false;   ///< The run ends early when all programs and probes have,
  bool on_checks = false; ///< or when all probes have, and all expected lines have been printed.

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

/// A figure that is taken at a run's last step, or a latency.
struct MetricSpec {
  enum class Over : std::uint8_t { max, min, mean, sum };

  std::string var;
  Over over = Over::mean;
  SwarmFunction function; ///< Instead of the other two.
  std::string from; ///< Or else the patterns of the lines between which a latency is measured.
  std::string to;

  bool is_latency() const { return !from.empty(); }
};

/// The var that a metric may name though no controller reports it: the cells travelled.
inline constexpr std::string_view distance_var = "distance";

/// Likewise where agents share air: for how much of the run one has heard it in use.
inline constexpr std::string_view air_load_var = "air_load";

/// Likewise where agents have positions: the least distance between any two, in metres.
inline constexpr std::string_view separation_var = "separation";

/// An empty set of `agents` in these two stands for all that have positions.
struct SeparationRule {
  double distance = 0;
  AgentSet agents;

  bool operator==(const SeparationRule&) const = default;
};

/// Each of some agents comes near a place at some time.
struct Destination {
  AgentSet agents;
  Point position;
  double within = 0;
  Duration from;
  std::optional<Duration> by;

  bool operator==(const Destination&) const = default;
};

/// What must hold for a run to pass.
struct Expectations {
  std::optional<Interval> state_within;
  std::optional<Step> consensus_by;
  bool never_falls = false;
  bool never_rises = false;
  bool stays_settled = false;
  std::optional<ExecCommand> checker;
  std::map<std::string, VarRules> vars;
  SwarmFunction always;
  SwarmFunction at_end;
  bool programs_succeed = false;
  std::string never_prints;
  std::vector<ExpectedLine> all_print;
  std::vector<std::string> at_most_once;
  std::vector<LeadsTo> leads_to;
  std::vector<Notice> notices;
  std::vector<std::string> sometimes;
  std::optional<SeparationRule> min_separation;
  std::optional<std::array<Point, 2>>
      stays_within; ///< Opposite corners. If both have no height, at any.
  std::vector<Destination> reaches;

  /// Whether a state must be compared with the one before.
  bool about_changes() const { return never_falls || never_rises || stays_settled; }

  bool operator==(const Expectations&) const = default;
};

/// Which faults `covey hunt` adds. It changes no run.
struct HuntPlan {
  std::vector<HuntedKind> kinds;  ///< Empty for the default.
  Step until = 0;                 ///< 0 for the default.
  std::vector<std::string> known; ///< The IDs of failures that do not count.
};

/// Everything that decides a run. config/keys/ checks it, and has the defaults.
struct Scenario {
  std::string name;
  std::uint64_t seed = 0;
  Step max_steps = 0;
  std::optional<std::chrono::milliseconds> period; ///< Of a step in real time; none in lock-step.
  std::optional<std::chrono::milliseconds> virtual_period; ///< What a step stands for in lock-step.
  std::optional<std::chrono::seconds> first_date; ///< For robots in virtual time, since 1970.
  std::optional<std::uint32_t>
      revision; ///< Of the virtual time in which a saved failure was found.
  std::shared_ptr<const Grid> grid;
  Scale scale;
  std::optional<std::uint32_t> capacity;
  std::optional<Physics> physics;
  std::optional<GeoOrigin> geo_origin;
  /// The indices of the cells on which agents without a `start` may begin.
  std::shared_ptr<const std::vector<std::uint32_t>> start_pool;
  std::vector<Feature> features;
  std::vector<Group> groups;
  Radio radio;
  std::vector<Fault> faults;
  std::vector<Probe> probes;
  Goal goal;
  Expectations expect;
  std::map<std::string, MetricSpec> metrics;
  HuntPlan hunt;
  std::string compose; ///< A Compose file with a robot for each service.
  std::vector<std::string> compose_ignore;
  std::map<std::string, std::string> image_digests; ///< By GROUP, or by GROUP/SERVICE.
  std::vector<NetworkSpec> networks;                ///< Without any, all agents are on the `radio`.

  AgentNames names() const;

  /// Empty unless its services come from one.
  const std::string& compose_file_of(const RobotSpec& robot) const {
    return robot.is_of_fleet ? compose : robot.compose;
  }

  bool has_compose_file() const {
    return std::ranges::any_of(groups, [&](const Group& group) {
      return group.robot && !compose_file_of(*group.robot).empty();
    });
  }

  /// For a sentence: as in "broker", or "agv-2's planner".
  std::string program_name(AgentId id, std::uint32_t service) const;

  /// The group of an agent that exists, and the agent's place in it, from 0.
  const Group& group_of(AgentId id, std::uint32_t* member = nullptr) const {
    const auto group = std::prev(std::ranges::upper_bound(groups, id, {}, &Group::first));
    if (member != nullptr) {
      *member = id - group->first;
    }
    return *group;
  }

  /// 0 if the clock gives a step no length.
  Time step_length() const {
    return period.value_or(virtual_period.value_or(std::chrono::milliseconds{}));
  }

  bool has_robots() const {
    return std::ranges::any_of(groups, &std::optional<RobotSpec>::has_value, &Group::robot);
  }
  bool is_robot(AgentId id) const { return group_of(id).robot.has_value(); }

  /// The length of a step where the run speaks in times, as one with robots does. Otherwise 0.
  Time spoken_step_length() const { return has_robots() ? step_length() : Time{}; }

  bool has_python_controllers() const { return std::ranges::any_of(groups, &Group::runs_python); }

  /// Calls `visit` with the key and the name of each Python invariant and metric. `Self` is a
  /// `Scenario`, constant or not.
  template <class Self, class Visit>
  static void each_python_function(Self& self, Visit visit) {
    const auto offer = [&](const std::string& key, auto& function) {
      if (function.python) {
        visit(key, *function.python);
      }
    };
    offer("expect.always", self.expect.always);
    offer("expect.at_end", self.expect.at_end);
    for (auto& [name, metric] : self.metrics) {
      offer("metrics." + name, metric.function);
    }
  }

  bool has_only_robots() const {
    return std::ranges::all_of(groups, &std::optional<RobotSpec>::has_value, &Group::robot);
  }
  std::uint32_t robots_among(AgentRange agents) const {
    std::uint32_t count = 0;
    for (const Group& group : groups) {
      const AgentId first = std::max(group.first, agents.first);
      count += group.robot
                   ? std::max(std::min(group.first + group.count, agents.last + 1), first) - first
                   : 0;
    }
    return count;
  }

  bool all_walk() const {
    return std::ranges::all_of(
        groups, [](const Group& group) { return group.mobility.kind == Mobility::Kind::walk; });
  }

  bool has_positions() const {
    return std::ranges::any_of(groups, &Mobility::has_positions, &Group::mobility);
  }

  bool has_steered_agents() const {
    return std::ranges::any_of(groups, &Mobility::is_steered, &Group::mobility);
  }
  bool is_3d() const { return std::ranges::any_of(groups, &Mobility::is_3d, &Group::mobility); }

  /// Whether anything depends on where agents are between steps.
  bool judges_paths() const;
  bool measures_separation() const;

  /// Whether robots keep account of their calls on the disk, and of what they have not synced.
  bool follows_disks() const;
  /// Whether the run depends on `scale`.
  bool uses_metres() const { return radio.path_loss || has_positions() || !networks.empty(); }

  /// The addresses on one of the `networks`, or for 0 on the `radio`.
  Subnet subnet_of(NetworkId network) const {
    return network == 0 ? Subnet{agent_count()}
                        : Subnet{networks[network - 1U].subnet, agent_count()};
  }

  /// Whether agents tell how busy they hear the air.
  bool shares_air() const;

  double range_in_metres() const { return radio.range * scale.cell_size; }

  std::uint32_t agent_count() const {
    return groups.empty() ? 0 : groups.back().first + groups.back().count - 1;
  }
};

} // namespace covey
