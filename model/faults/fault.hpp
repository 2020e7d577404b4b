#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "model/basics.hpp"
#include "model/limits.hpp"
#include "model/random.hpp"

namespace covey {

/// Faults stack in this order. The numbers key their draws and appear on the wire, so they never
/// change.
enum class FaultKind : std::uint8_t {
  crash = 1,
  pause = 2,
  false_positive = 3,
  sensor_miss = 4,
  sensor_stuck = 5,
  liar = 6,
  link_drop = 7,
  partition = 8,
  jam = 9,
  loss = 10,
  burst_loss = 11,
  duplicate = 12,
  bandwidth = 13,
  delay = 14,
  reorder = 15,
  corrupt = 16,
};

inline constexpr std::uint8_t fault_kind_count = 16;

/// The kind as scenarios spell it.
std::string_view name_of(FaultKind kind);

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

/// One injected failure. docs/faults.md says which settings each kind uses.
struct Fault {
  FaultKind kind = FaultKind::loss;
  Step from = 0;
  Step until = never;
  FaultTarget target;
  /// Tells this fault's draws from those of others of its kind. `FaultPlan` picks one if unset.
  std::optional<std::uint32_t> stream;

  double p = 1;
  double length = 1;
  double bad_loss = 1;
  double good_loss = 0;
  std::uint32_t steps = 0;
  std::uint32_t jitter = 0;
  std::uint32_t bytes = 0;
  std::uint32_t queue = 0;
  bool keep_state = false;
  std::optional<double> value;
  std::optional<std::uint32_t> feature;
  std::vector<AgentSet> groups;

  bool active_at(Step step) const { return from <= step && step < until; }

  /// Whether its chances are all 0.
  bool inert() const { return p == 0 && good_loss == 0; }

  /// False for a `burst_loss` that flips at every step, whose state would take its whole history
  /// to find.
  bool has_bursts() const {
    return length >= 1 && length <= limits::burst_steps && p + 1 / length <= 1.999;
  }

  /// Whether a partition keeps two agents apart. Agents in no group form one of their own.
  bool separates(AgentId a, AgentId b) const;

  /// The key of one of this fault's draws.
  DrawKey key(Step step, std::uint32_t subject, std::uint32_t object = 0,
              std::uint32_t variant = 0) const;

  bool operator==(const Fault&) const = default;
};

} // namespace covey
