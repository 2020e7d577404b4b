#pragma once

#include <array>
#include <map>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "model/faults/random_stream.hpp"
#include "studies/hunt/sighting.hpp"
#include "studies/hunt/trial_executor.hpp"
#include "util/json.hpp"

namespace covey {

/// What a hunt's runs have shown.
struct Reach {
  std::array<std::uint64_t, Sighting::levels> counts{}; ///< Of different sightings, by level.
  std::vector<std::uint64_t> runs_with_news;            ///< Rising, and counted from 1.
};

/// Chooses a hunt's trials from what the earlier ones have shown. For each sighting it keeps the
/// run with the fewest faults that reached it. A new trial repeats the run of a rare one, and aims
/// further faults at that moment and at those near it. A third of them go on from the run that came
/// closest to a limit on paths, and another third seek a `sometimes` that no run has met.
class Guide {
public:
  /// Both must outlive this.
  Guide(const Scenario& scenario, const HuntPlan& plan) : scenario_(scenario), plan_(plan) {}

  /// The trials from number `first` on. They depend on all that was learned before, in its order.
  std::vector<Trial> choose(std::uint64_t first, std::size_t count);
  void learn(std::uint64_t index, const Trial& trial, const Sightings& seen);

  /// Takes `HuntStats::start_up_calls`.
  void note_start_up(std::uint64_t calls) { start_up_calls_ = calls; }

  const Reach& reach() const { return reach_; }

  /// The most useful part of what it has learned, for a campaign's folder.
  Json memory() const;
  /// Takes that up again, before anything is learned. `sound` is what the scenario shows today
  /// without added faults, by which the times of old runs are moved. Throws `Json::exception`.
  void recall(const Json& memory, const Sightings& sound);

private:
  struct KeptRun {
    std::uint64_t seed = 0;
    std::vector<Fault> faults; ///< Without the scenario's own.
    std::vector<Sighting> sightings;
  };

  struct Place {
    std::shared_ptr<const KeptRun> run;
    Sighting where;
    std::uint32_t faults_before = 0; ///< Those of the run that may have led there.
    std::uint32_t times_seen = 0;
    std::uint32_t times_chosen = 0;
    std::uint32_t passes = 0; ///< How often one of the passes has taken it.
  };

  static bool may_lead_to(const Fault& fault, const Sighting& sighting) {
    return fault.from.step <= sighting.step + 1;
  }

  void spare_cold_starts(Trial& trial, std::uint64_t index) const;
  double weight_of(const Place& place) const;
  std::optional<Trial> lose_next_kind(RandomStream& random);
  std::optional<Trial> cut_next_call(RandomStream& random);
  std::optional<Trial> try_next_outage(RandomStream& random);
  std::optional<Trial> disturb_next_recovery(RandomStream& random);
  Trial vary(const Place& place, RandomStream& random) const;

  Trial press_on(RandomStream& random) const;
  Fault stronger(const Fault& fault, RandomStream& random) const;
  /// None once all goals are met.
  std::optional<Trial> seek_goal(RandomStream& random);
  const Sighting& draw_near(const Place& place, RandomStream& random) const;

  const Scenario& scenario_;
  const HuntPlan& plan_;
  std::vector<Place> places_;
  std::unordered_map<std::uint64_t, std::size_t> by_key_;
  std::size_t next_to_lose_ = 0; ///< Of the places.
  /// The pass, the turn within its step, and the place.
  std::set<std::tuple<std::uint32_t, std::uint32_t, std::size_t>> to_lose_;
  std::map<Step, std::uint32_t> frames_to_lose_; ///< How many each step has given.
  std::size_t next_call_ = 0;
  std::size_t next_recovery_ = 0;
  std::uint32_t next_outage_ = 0;
  std::uint64_t start_up_calls_ = 0;
  Reach reach_;
  /// The low halves of the keys of all that it has reached, by level, if it has been recalled.
  std::array<std::unordered_set<std::uint32_t>, Sighting::levels> recalled_;
  std::uint64_t course_ = 0; ///< A hash of the `sound` run.
  std::optional<double> least_margin_;
  std::map<std::uint64_t, bool>
      goals_;     ///< Whether each has been met, by its key without the last two bits.
  Place closest_; ///< It has a run once faults have lowered that.
};

} // namespace covey
