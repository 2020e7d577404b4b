#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/agent_names.hpp"
#include "model/faults/fault.hpp"
#include "model/flight.hpp"
#include "model/latency.hpp"
#include "model/link/message_stats.hpp"
#include "model/movement/geometry.hpp"
#include "model/programs.hpp"
#include "model/timing.hpp"
#include "model/world/move_arbiter.hpp"
#include "util/errors.hpp"

namespace covey {

/// How a run ended.
enum class Outcome : std::uint8_t {
  consensus,
  completed,
  step_limit,
  violation,
  interrupted,
  error,
};

/// The outcome as results spell it.
std::string_view name_of(Outcome outcome);

inline constexpr std::size_t outcome_count = static_cast<std::size_t>(Outcome::error) + 1;

constexpr bool is_success(Outcome outcome) {
  return outcome == Outcome::consensus || outcome == Outcome::completed;
}

/// A broken expectation.
struct Violation {
  std::string expectation; ///< Its scenario key, or "finite".
  AgentId agent = 0;       ///< 0 if no agent is left to name.
  std::uint32_t feature = 0;
  double value = 0;

  /// Where a rule for a var, an invariant or a checker points.
  std::optional<Step> step;
  std::vector<AgentId> agents;
  std::string var;
  /// Where a `Property` has broken: its name, the value in brackets, and the lines that show it.
  std::string property;
  std::string bracketed;
  std::vector<ProgramEvent> lines;

  std::vector<AgentId> at_fault() const {
    return agents.empty() && agent != 0 ? std::vector{agent} : agents;
  }
};

/// By name. One that has no value in a run is left out.
using Metrics = std::map<std::string, double>;

/// The end of a run, and why.
struct Verdict {
  Outcome outcome = Outcome::error;
  std::string reason; ///< One sentence, for a run that did not succeed.
  std::optional<Violation> violation;
  std::optional<FailureKind> failure_kind; ///< If it was a controller that broke the run.
  bool failure_repeats = false;            ///< And the same run would break it again.

  /// False if something outside the scenario ended the run.
  bool by_the_rules() const { return outcome != Outcome::interrupted && outcome != Outcome::error; }
};

/// The verdict on a run that broke with this error.
Verdict verdict_of(const std::exception& error);

/// Of vehicles, with each other and with walls.
struct Collisions {
  std::uint64_t count = 0;
  Step first_step = never;
  std::string first; ///< As a clause.

  void add(const Collisions& more) {
    count += more.count;
    if (more.first_step < first_step) {
      first_step = more.first_step;
      first = more.first;
    }
  }
};

/// Where two agents came closest to each other.
struct NearMiss {
  double metres = Bounds::infinity;
  double seconds = 0;
  std::array<AgentId, 2> agents{};
  Point place; ///< Halfway between them.
};

/// A finished run.
struct Result {
  Verdict verdict;
  Step steps = 0;
  std::uint64_t seed = 0;
  std::uint32_t agents = 0;
  std::string digest;
  MessageStats stats;
  std::uint64_t in_flight = 0;
  DeniedMoves denied_moves;
  std::vector<Fault> faults; ///< The scenario's, then those added live.
  bool changed_live = false; ///< Whether a fault was added or healed from outside.
  std::uint64_t refused_frames = 0;
  std::string outside_influence;   ///< What changed the run from outside the scenario, if anything.
  std::optional<Timing> timing;    ///< In real time.
  std::vector<std::string> losses; ///< A sentence for each worker that was left behind.
  std::vector<std::string> warnings; ///< The world's, of agents that could not take part.
  std::optional<FlightLog> flight;   ///< With physics.
  bool has_vehicles = false;
  Collisions collisions;
  std::optional<NearMiss> near_miss; ///< Where separation is measured.
  std::optional<ProgramSummary> programs;
  AgentNames names; ///< With robots.
  Metrics metrics;
  std::vector<std::string> missing_metrics; ///< The scenario's that have no value.
  std::vector<std::string> missing_vars; ///< Those that the scenario names, and no agent reported.

  std::span<const Property> properties() const {
    return programs ? programs->properties : std::span<const Property>{};
  }
  /// The step at which it went wrong, or else its last.
  Step step_at_fault() const {
    return verdict.violation ? verdict.violation->step.value_or(steps) : steps;
  }

  /// Empty if the scenario, or its trace, repeats the run.
  std::string why_not_reproducible() const {
    return !outside_influence.empty() || verdict.by_the_rules() || verdict.failure_repeats
               ? outside_influence
               : verdict.reason;
  }
};

} // namespace covey
