#include "model/world/path_judge.hpp"

#include <fmt/core.h>

#include "util/durations.hpp"

namespace covey {
namespace {

/// A limit that is just kept must not break by rounding.
constexpr double rounding_metres = 1e-9;

Verdict path_violation(Step step, std::string expectation, const std::vector<AgentId>& agents,
                       std::string reason) {
  return {Outcome::violation, std::move(reason),
          Violation{.expectation = std::move(expectation),
                    .agent = agents.front(),
                    .step = step,
                    .agents = agents}};
}

} // namespace

PathJudge::PathJudge(const Scenario& scenario)
    : scenario_(scenario), all_(members_in({})), before_(scenario.agent_count()) {
  if (scenario.measures_separation()) {
    kept_apart_ = members_in(scenario.expect.min_separation.value_or(SeparationRule{}).agents);
  }
  for (const std::uint32_t i : all_) {
    if (const Mobility& mobility = scenario.group_of(i + 1).mobility;
        mobility.kind == Mobility::Kind::vehicle) {
      solid_.push_back(i);
      largest_radius_ = std::max(largest_radius_, mobility.vehicle.radius);
    }
  }
  for (const Destination& destination : scenario.expect.reaches) {
    Errand& errand = errands_.emplace_back();
    for (const std::uint32_t i : members_in(destination.agents)) {
      errand.nearest[i] = Bounds::infinity;
    }
  }
}

std::vector<std::uint32_t> PathJudge::members_in(const AgentSet& set) const {
  std::vector<std::uint32_t> members;
  for (AgentId id = 1; id <= scenario_.agent_count(); ++id) {
    if (scenario_.group_of(id).mobility.has_positions() && (set.empty() || has_agent(set, id))) {
      members.push_back(id - 1);
    }
  }
  return members;
}

std::vector<std::uint32_t> PathJudge::placed(std::vector<std::uint32_t> members) const {
  std::erase_if(members, [&](std::uint32_t i) { return ways_[i].empty(); });
  return members;
}

double PathJudge::seconds_at(double share) const {
  return (step_ - 1.0 + share) * in_seconds(scenario_.step_length());
}

void PathJudge::complain(std::string expectation, const std::vector<AgentId>& agents,
                         std::string reason) {
  if (!broken_) {
    broken_ = path_violation(step_, std::move(expectation), agents, std::move(reason));
  }
}

void PathJudge::trace_ways(const Snapshot& snapshot) {
  ways_.reset(snapshot.size());
  for (const std::uint32_t i : all_) {
    if (snapshot.is_unplaced[i]) {
      continue;
    }
    if (const std::optional<Point> before = std::exchange(before_[i], snapshot.positions[i])) {
      ways_.add(i, {0, *before});
      for (const TrackPoint& corner : snapshot.corners[i]) {
        ways_.add(i, corner);
      }
    }
    ways_.add(i, {1, snapshot.positions[i].value()});
  }
}

void PathJudge::follow(const Snapshot& snapshot) {
  step_ = snapshot.step;
  trace_ways(snapshot);
  follow_separation();
  if (largest_radius_ > 0) {
    follow_collisions();
  }
  if (scenario_.expect.stays_within) {
    follow_bounds(*scenario_.expect.stays_within);
  }
  for (std::size_t k = 0; k < errands_.size(); ++k) {
    follow_errand(scenario_.expect.reaches[k], errands_[k]);
  }
}

void PathJudge::follow_separation() {
  const std::vector<std::uint32_t> members = placed(kept_apart_);
  if (members.size() < 2) {
    return;
  }
  const auto measure = [&](std::uint32_t a, std::uint32_t b) {
    if (const Approach approach = closest_approach(ways_[a], ways_[b]);
        approach.metres < near_miss_.metres) {
      near_miss_ = {approach.metres, seconds_at(approach.share), {a + 1, b + 1}, approach.place};
      last_fall_ = {0, step_, a + 1};
    }
  };
  // Only a pair that is closer than the record matters. The first record is sought ever further
  // out.
  for (int doubling = -8; near_miss_.agents[0] == 0; doubling += 2) {
    pairs_.search(ways_, members, std::ldexp(1, doubling), measure);
  }
  if (near_miss_.metres > 0) {
    pairs_.search(ways_, members, near_miss_.metres, measure);
  }
  if (const std::optional<SeparationRule>& rule = scenario_.expect.min_separation;
      rule && near_miss_.metres < rule->distance - rounding_metres) {
    const auto [first, second] = near_miss_.agents;
    complain(
        "min_separation", {first, second},
        fmt::format("{} and {} came within {:g} m of each other, to {:.3f} m at {:.3f} s, near {}",
                    scenario_.names().text(first), scenario_.names().text(second), rule->distance,
                    near_miss_.metres, near_miss_.seconds, point_text(near_miss_.place)));
  }
}

void PathJudge::follow_collisions() {
  const auto before = std::exchange(touching_, {});
  const auto radius = [&](std::uint32_t i) {
    return scenario_.group_of(i + 1).mobility.vehicle.radius;
  };
  pairs_.search(ways_, solid_, 2 * largest_radius_, [&](std::uint32_t a, std::uint32_t b) {
    const Approach approach = closest_approach(ways_[a], ways_[b]);
    const double touch = radius(a) + radius(b) - rounding_metres;
    if (approach.metres < touch && !before.contains({a, b})) {
      collisions_.add(
          {1, step_,
           collisions_.count > 0
               ? ""
               : fmt::format("{} hit {} at {}", scenario_.names().text(a + 1),
                             scenario_.names().text(b + 1), point_text(approach.place))});
    }
    if (metres_between(ways_[a].back().position, ways_[b].back().position) < touch) {
      touching_.emplace(a, b);
    }
  });
}

// A box has no dents, so a straight line leaves it only if one of its ends does.
void PathJudge::follow_bounds(const std::array<Point, 2>& corners) {
  Bounds box;
  std::ranges::for_each(corners, [&](Point corner) { box.add(corner); });
  const bool limits_height = box.low.z != 0 || box.high.z != 0;
  const double width = std::max({box.high.x - box.low.x, box.high.y - box.low.y, rounding_metres});
  for (const std::uint32_t i : all_) {
    for (const auto& [share, at] : ways_[i]) {
      const double inside =
          std::min({at.x - box.low.x, box.high.x - at.x, at.y - box.low.y, box.high.y - at.y,
                    limits_height ? box.high.z - at.z : width});
      if (inside / width < least_inside_) {
        least_inside_ = inside / width;
        last_fall_ = {0, step_, i + 1};
      }
      if (!broken_ &&
          (inside < -rounding_metres || (limits_height && at.z < box.low.z - rounding_metres))) {
        complain("stays_within", {i + 1},
                 fmt::format("{} was out of bounds at {:.3f} s, at {}",
                             scenario_.names().text(i + 1), seconds_at(share), point_text(at)));
      }
    }
  }
}

void PathJudge::follow_errand(const Destination& destination, Errand& errand) const {
  const double first = std::max(destination.from.steps - (step_ - 1.0), 0.0);
  const double last = destination.by ? std::min(destination.by->steps - (step_ - 1.0), 1.0) : 1;
  const std::array<TrackPoint, 2> place{
      {{first, destination.position}, {last, destination.position}}};
  for (auto entry = errand.nearest.begin(); entry != errand.nearest.end();) {
    auto& [i, nearest] = *entry;
    if (const Way way = ways_[i]; !way.empty() && std::max(first, way[0].seconds) <= last) {
      nearest = std::min(nearest, closest_approach(way, place).metres);
    }
    if (nearest <= destination.within + rounding_metres) {
      errand.last_arrival = step_;
      entry = errand.nearest.erase(entry);
    } else {
      ++entry;
    }
  }
}

std::optional<Verdict> PathJudge::check(Step step, bool is_last) const {
  for (std::size_t k = 0; !broken_ && k < errands_.size(); ++k) {
    const Destination& destination = scenario_.expect.reaches[k];
    const double by = destination.by ? destination.by->steps : never;
    if (errands_[k].nearest.empty() || (!is_last && step < by)) {
      continue;
    }
    const auto [i, nearest] = *errands_[k].nearest.begin();
    std::vector<AgentId> late;
    for (const auto& entry : errands_[k].nearest) {
      late.push_back(entry.first + 1);
    }
    return path_violation(
        step, "reaches", late,
        fmt::format("{} had not come within {:g} m of {} by {}; {}", scenario_.names().text(i + 1),
                    destination.within, point_text(destination.position),
                    moment_text(time_of(std::min<double>(step, by), scenario_.step_length())),
                    step < destination.from.steps ? "the run ended before `from`"
                    : std::isinf(nearest)
                        ? "it never gave a position"
                        : fmt::format("it came no closer than {:.2f} m", nearest)));
  }
  return broken_ || !is_last ? broken_ : check_placed(step);
}

std::optional<Verdict> PathJudge::check_placed(Step step) const {
  const Expectations& expect = scenario_.expect;
  const char* rule = expect.stays_within ? "stays_within" : "min_separation";
  for (const std::uint32_t i : expect.stays_within ? all_ : kept_apart_) {
    if (!before_[i] && (expect.stays_within || expect.min_separation)) {
      return path_violation(step, rule, {i + 1},
                            fmt::format("{} never gave a position, so {} could not be judged",
                                        scenario_.names().text(i + 1), rule));
    }
  }
  return std::nullopt;
}

bool PathJudge::all_have_arrived() const {
  return std::ranges::all_of(errands_, [](const Errand& errand) { return errand.nearest.empty(); });
}

// A sum, since the least would hide all but one limit.
PathJudge::Margin PathJudge::margin() const {
  Margin margin = last_fall_;
  margin.size = least_inside_;
  if (const std::optional<SeparationRule>& rule = scenario_.expect.min_separation;
      rule && near_miss_.agents[0] != 0) {
    margin.size += near_miss_.metres / rule->distance;
  }
  for (std::size_t k = 0; k < errands_.size(); ++k) {
    margin.size +=
        1 -
        errands_[k].last_arrival /
            (1.0 +
             scenario_.expect.reaches[k].by.value_or(Duration{1.0 * scenario_.max_steps}).steps);
  }
  return margin;
}

void PathJudge::add_to(Result& result) const {
  result.collisions.add(collisions_);
  if (near_miss_.agents[0] != 0) {
    result.near_miss = near_miss_;
  }
}

} // namespace covey
