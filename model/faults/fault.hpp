#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/basics.hpp"
#include "model/faults/cue.hpp"
#include "model/faults/trigger.hpp"
#include "model/limits.hpp"
#include "model/random.hpp"
#include "model/time.hpp"

namespace covey {

class FaultKind;

/// An agent and where it is.
struct Peer {
  AgentId id = 0;
  Cell cell;
};

/// The cells within `radius` of a rectangle, whose corners are included.
struct Region {
  Cell low;
  Cell high;
  double radius = 0;

  bool contains(Cell cell) const;
  bool operator==(const Region&) const = default;
};

/// Agents `first` to `last`, both included.
struct AgentRange {
  AgentId first = 0;
  AgentId last = 0;

  auto operator<=>(const AgentRange&) const = default;
};

/// Ranges in rising order that do not overlap.
using AgentSet = std::vector<AgentRange>;

/// Whom a fault hits. Each part that is given narrows it.
struct FaultTarget {
  AgentSet agents;
  std::vector<AgentSet> between; ///< Empty, or two sides.
  std::optional<Region> region;
  bool one_way = false;

  /// Whether an agent is in `agents` and in `region`.
  bool covers(const Peer& agent) const;

  /// Whether a message is hit: one end must be covered, and under `one_way` the sending end.
  bool covers(const Peer& sender, const Peer& receiver) const;

  bool operator==(const FaultTarget&) const = default;
};

/// Whether a set holds an agent.
bool has_agent(const AgentSet& set, AgentId id);

inline bool is_one_agent(const AgentSet& set) {
  return set.size() == 1 && set.front().first == set.front().last;
}

/// Agents in rising order, as ranges.
AgentSet set_of(const std::vector<AgentId>& agents);

/// The agents of a set, in rising order.
std::vector<AgentId> members_of(const AgentSet& set);

/// One of a scenario's `networks`, or none.
struct NetworkRef {
  NetworkId id = 0;
  std::string name;

  bool empty() const { return id == 0; }
  bool operator==(const NetworkRef&) const = default;
};

/// Where a fault keeps the value of one of its kind's own keys.
struct FaultSetting {
  std::size_t index = 0;
};

/// One injected failure. `FaultKind::make` gives one with its defaults.
struct Fault {
  const FaultKind* kind = nullptr;
  Trigger from;
  Trigger until{never};
  FaultTarget target;

  /// Tells this fault's draws from those of others of its kind. `FaultPlan` picks one if unset.
  std::optional<std::uint32_t> stream;

  double p = 1;
  std::array<std::optional<double>, limits::fault_settings> settings;
  std::vector<AgentSet> groups; ///< For a key of the type `agent_groups`.

  /// The length of a step, if its keys were given as times and are to be written so. Otherwise 0.
  Time step_length{};

  NetworkRef network; ///< The only one that it acts on, if it names one.
  MessageMatch match;
  std::optional<Ordinals> nth; ///< Of the messages that match, on each link.
  /// With this it waits for that event, and `from` and `until` say only when events count.
  std::optional<Cue> when;
  std::optional<Duration> length; ///< How long it then lasts; by default for good.
  bool pinned = false;            ///< It stands for the site, so a hunt leaves it as it is.

  /// Whether it hits only some of the messages in its window and on its links.
  bool picks_messages() const { return nth || !match.empty(); }
  /// Whether it depends on what robots do with their disks.
  bool needs_disk() const;
  /// Whether each agent that it hits waits for an event of its own.
  bool waits_for_each_agent() const;
  /// Whether what that robot does can begin it.
  bool takes_cue_from(const Peer& robot) const;
  /// The fault with the window that its event gives it. It begins no earlier than step `next`.
  Fault begun_by(AgentId robot, Time event, Step next, Time step) const;
  /// Whether a fault that draws once for each agent hits that one.
  bool strikes(const Peer& agent, const Draws& draws) const;

  bool is_on(NetworkId other) const { return network.id == 0 || network.id == other; }

  /// A setting that is required, or has a default.
  double operator[](FaultSetting setting) const { return *settings[setting.index]; }

  /// The same, rounded up.
  std::uint32_t whole(FaultSetting setting) const {
    return static_cast<std::uint32_t>(std::ceil((*this)[setting]));
  }

  /// A setting that may be left out.
  const std::optional<double>& given(FaultSetting setting) const { return settings[setting.index]; }

  void set(FaultSetting setting, double value) { settings[setting.index] = value; }

  /// A copy with one setting changed.
  Fault with(FaultSetting setting, double value) const;

  bool active_at(Step step) const { return from.step <= step && step < until.step; }
  bool active_at(Time time, Time step) const {
    return from.time(step) <= time && time < until.time(step);
  }

  /// Makes it last from one time to another, exactly for frames. `step_length` must be set.
  void set_times(Time first, Time end) {
    from = Trigger::at(first, step_length);
    until = Trigger::at(end, step_length);
  }

  /// Whether it ends before it begins.
  bool has_no_window() const { return until <= from; }

  /// Whether it can never hit anything.
  bool inert() const;

  /// The key of one of this fault's draws.
  DrawKey key(Step step, std::uint32_t subject, std::uint32_t object = 0,
              std::uint32_t variant = 0) const;

  bool operator==(const Fault&) const = default;
};

} // namespace covey
