#pragma once

#include <set>

#include "model/movement/close_pairs.hpp"
#include "model/result.hpp"
#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Checks `min_separation`, `stays_within` and `reaches` along the whole way between steps, and
/// counts the collisions between vehicles. It serves one run.
class PathJudge {
public:
  /// `scenario` must outlive this.
  explicit PathJudge(const Scenario& scenario);

  /// Must be shown each step, once the agents are in their places.
  void follow(const Snapshot& snapshot);

  /// The first expectation that is broken, if any. `is_last` if the run would end here.
  std::optional<Verdict> check(Step step, bool is_last) const;

  bool all_have_arrived() const;

  /// Of the whole run so far. It has no agents while no two have had a position.
  const NearMiss& near_miss() const { return near_miss_; }

  /// How far the run has kept from its limits, each as a share of its own size. Lower is closer.
  struct Margin {
    double size = 0;
    Step step = 0;     ///< When it last fell,
    AgentId agent = 1; ///< and by whom.
  };
  Margin margin() const;

  void add_to(Result& result) const;

private:
  /// One of `reaches`.
  struct Errand {
    std::map<std::uint32_t, double> nearest; ///< By each agent that has yet to arrive, in metres.
    Step last_arrival = 0;
  };

  /// The indices of those in a set that have positions.
  std::vector<std::uint32_t> members_in(const AgentSet& set) const;
  std::vector<std::uint32_t> placed(std::vector<std::uint32_t> members) const;

  /// A limit has not held for an agent that never gave a position.
  std::optional<Verdict> check_placed(Step step) const;

  void trace_ways(const Snapshot& snapshot);
  void follow_separation();
  void follow_collisions();
  void follow_bounds(const std::array<Point, 2>& corners);
  void follow_errand(const Destination& destination, Errand& errand) const;
  double seconds_at(double share) const;
  void complain(std::string expectation, const std::vector<AgentId>& agents, std::string reason);

  const Scenario& scenario_;
  std::vector<std::uint32_t> all_;
  std::vector<std::uint32_t> kept_apart_;
  std::vector<std::uint32_t> solid_; ///< Vehicles, if any has a radius.
  double largest_radius_ = 0;

  Step step_ = 0;
  std::vector<std::optional<Point>> before_; ///< By agent.
  Lists<TrackPoint> ways_;                   ///< Empty for one whose position is not known.
  ClosePairs pairs_;

  NearMiss near_miss_;
  std::set<std::pair<std::uint32_t, std::uint32_t>> touching_;
  Collisions collisions_;
  double least_inside_ = 1; ///< Of `stays_within`, as a share of its width.
  Margin last_fall_;
  std::vector<Errand> errands_;
  std::optional<Verdict> broken_;
};

} // namespace covey
