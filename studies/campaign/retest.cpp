#include "studies/campaign/retest.hpp"

#include "studies/campaign/near_faults.hpp"
#include "studies/hunt/guide.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/sentence.hpp"
#include "studies/hunt/sighting_recorder.hpp"
#include "studies/hunt/victims.hpp"
#include "studies/hunt/work_out.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <fmt/format.h>

namespace covey {
namespace {

/// The scenario's, for only those kinds that the failure has.
HuntPlan plan_near(const Scenario& scenario, const SavedFailure& saved) {
  HuntPlan plan = plan_of(scenario);
  std::erase_if(plan.kinds, [&](const HuntedKind& hunted) {
    return std::ranges::none_of(saved.faults, [&](const SavedFailure::OwnFault& own) {
      return own.fault.kind == hunted.kind;
    });
  });
  return plan;
}

Scenario with_seed(Scenario scenario, std::uint64_t seed) {
  scenario.seed = seed;
  return scenario;
}

/// Notes which trials have put a failure's property to the test.
class PropertyWitness final : public TrialObserver {
public:
  PropertyWitness(std::string property, std::size_t trials)
      : property_(std::move(property)), tested_(trials) {}

  bool has_tested(std::size_t trial) {
    return property_.substr(0, property_.find(' ')).ends_with("unreachable") || property_.empty() ||
           tested_[trial];
  }
  void begin_trial(std::uint64_t index) override { trial_ = index; }
  void end_trial(const World& world) override {
    const std::span<const Property> all =
        world.programs() != nullptr ? world.programs()->properties() : std::span<const Property>{};
    tested_[trial_] = std::ranges::any_of(all, [&](const Property& one) {
      return one.state == Property::State::held && one.name == property_;
    });
  }

private:
  std::string property_;
  Shared<bool> tested_;
  std::uint64_t trial_ = 0;
};

class Retester {
public:
  Retester(const Scenario& scenario, const SavedFailure& saved,
           const std::vector<SavedFailure>& others, const SweepOptions& options)
      : scenario_(with_seed(scenario, saved.seed)), saved_(saved), others_(others),
        options_(options), executor_(scenario_, options), result_{saved} {}

  Retest run(std::uint64_t most_runs) {
    MomentRecorder moments{saved_};
    run_first_round(most_runs, moments);
    NearFaults near{scenario_, saved_, plan_.until, moments.all()};
    while (!result_.failure && executor_.stats().runs < most_runs && !executor_.was_stopped()) {
      const std::uint64_t done = executor_.stats().runs;
      run_round(choose(near, std::min(std::clamp<std::uint64_t>(done, 6, 64), most_runs - done)),
                {});
    }
    conclude();
    return result_;
  }

private:
  struct Try {
    Trial trial;
    std::optional<std::size_t> own_from; ///< Where one fault for each of the failure's own begins.
    std::optional<std::uint64_t> guided; ///< Its number, if the guide chose it.
  };

  Try laid_over(const std::vector<Fault>& base, std::vector<Fault> own, std::uint64_t seed) const {
    Try one{{seed, base}, base.size()};
    std::ranges::move(own, std::back_inserter(one.trial.faults));
    return one;
  }

  /// Without the failure's faults, with them alone, and with them and all of the scenario's.
  void run_first_round(std::uint64_t most_runs, MomentRecorder& moments) {
    std::vector<Fault> own;
    std::ranges::transform(saved_.faults, std::back_inserter(own), &SavedFailure::OwnFault::fault);
    std::vector<Try> tries{{.trial = {saved_.seed, scenario_.faults}, .guided = 0},
                           laid_over(site_, own, saved_.seed)};
    if (site_ != scenario_.faults) {
      tries.push_back(laid_over(scenario_.faults, own, saved_.seed));
    }
    if (most_runs < tries.size()) {
      tries = {tries[1]};
    }
    run_round(tries, {&moments});
  }

  std::vector<Try> choose(NearFaults& near, std::uint64_t count) {
    const bool is_guided = !plan_.kinds.empty() && why_blind(scenario_).empty();
    std::vector<Try> tries;
    while (tries.size() < count) {
      RandomStream random{~saved_.seed, ++turn_};
      const std::uint64_t seed =
          saved_.faults.empty() || random.chance(0.15) ? random.word() : saved_.seed;
      if (turn_ % 5 == 1 || turn_ % 5 == 3) {
        tries.push_back(
            laid_over(site_, near.next_moved(random), saved_.faults.empty() ? seed : saved_.seed));
      } else if (turn_ % 5 == 2 || !is_guided) {
        tries.push_back(laid_over(site_, near.varied(random), seed));
      } else {
        ++guided_;
        tries.push_back({.trial = guide_.choose(guided_, 1).front(), .guided = guided_});
      }
    }
    return tries;
  }

  void run_round(const std::vector<Try>& tries, std::vector<TrialObserver*> observers) {
    const std::size_t most_faults = std::ranges::max(tries, {}, [](const Try& one) {
                                      return one.trial.faults.size();
                                    }).trial.faults.size();
    SightingRecorder sightings{tries.size(), 2 * plan_.until};
    VictimRecorder victims{tries.size(), most_faults};
    PropertyWitness witness{saved_.property, tries.size()};
    observers.insert(observers.end(), {&sightings, &victims, &witness});
    TrialObservers all{observers};
    const std::uint64_t before = executor_.stats().runs;
    const std::optional<TrialExecutor::Match> find = executor_.first(
        tries.size(), [&](std::uint64_t index) { return tries[index].trial; },
        [&](const TrialResult& failure) { return !is_other(failure); }, &all);
    result_.runs = find ? before + find->index + 1 : executor_.stats().runs;
    if (find) {
      if (result_.runs == 1) {
        require_start(find->result);
      }
      result_.failure = {tries[find->index].trial, find->result};
    }
    for (std::size_t index = 0; index < tries.size(); ++index) {
      if (!victims.has_passed(index)) {
        continue;
      }
      ++passed_;
      if (tries[index].guided) {
        guide_.learn(*tries[index].guided, tries[index].trial, sightings.of(index));
      }
      if (tries[index].own_from) {
        weigh(tries[index], victims, index, witness.has_tested(index));
      }
    }
  }

  bool is_other(const TrialResult& failure) const {
    return !saved_.is_like(failure, scenario_) &&
           (std::ranges::count(plan_.known, failure.id.str()) > 0 ||
            std::ranges::any_of(others_, [&](const SavedFailure& other) {
              return other.is_like(failure, scenario_);
            }));
  }

  /// Whether a fault has done in a run what it did in the failure.
  static bool took_effect(const SavedFailure::OwnFault& own, const Fault& tried,
                          const Victims& victims) {
    const std::vector<std::string> places = victims.places();
    // An outage always hits, so one that was saved without its place must at least interrupt
    // something.
    const bool needs_place =
        own.fault.kind->stage() == FaultStage::outage && !own.fault.when && own.fault.from.step > 0;
    return own.is_idle ||
           (victims.hits > 0 && tried.match == own.fault.match &&
            (own.places.empty() ? !needs_place || !places.empty()
                                : std::ranges::find_first_of(places, own.places) != places.end()));
  }

  void weigh(const Try& one, VictimRecorder& victims, std::size_t trial, bool has_tested) {
    bool is_evidence = has_tested;
    was_tested_ = was_tested_ || has_tested;
    for (std::size_t own = 0; own < saved_.faults.size(); ++own) {
      const std::size_t index = *one.own_from + own;
      const bool has_acted =
          took_effect(saved_.faults[own], one.trial.faults[index], victims.of(trial, index));
      ever_acted_[own] = ever_acted_[own] || has_acted;
      is_evidence = is_evidence && has_acted;
    }
    ++laid_and_passed_;
    evidence_ += is_evidence ? 1 : 0;
  }

  std::string why_stale() const {
    if (laid_and_passed_ == 0) {
      return result_.runs == passed_ ? "there was no time for a run with its faults"
                                     : "every run with its faults ended in another failure, or met "
                                       "a limit of virtual time; mend that first";
    }
    if (!was_tested_) {
      return fmt::format(
          "no run with its faults reached {}; if that rule or its lines have changed, hunt again",
          saved_.property);
    }
    const auto idle = std::ranges::find(ever_acted_, false);
    if (idle == ever_acted_.end()) {
      return "its faults never all took effect in one run";
    }
    const SavedFailure::OwnFault& own =
        saved_.faults[static_cast<std::size_t>(idle - ever_acted_.begin())];
    return fmt::format("its {} fault found nothing to hit{}", own.fault.kind->name(),
                       own.places.empty() ? "" : ", where it once had: " + listed(own.places));
  }

  void conclude() {
    result_.stats = executor_.stats();
    if (result_.failure) {
      result_.failure = work_out(scenario_, *result_.failure, {options_, 0, false, false});
      result_.verdict = Retest::Verdict::fails;
      result_.is_same = saved_.is_like(result_.failure->result, scenario_);
      result_.reason = failure_sentence(*result_.failure, scenario_);
    } else if (evidence_ > 0) {
      result_.verdict = Retest::Verdict::fixed;
      result_.reason = fmt::format(
          "it did not show in {}{}", counted(result_.runs, "run"),
          saved_.faults.empty()
              ? ""
              : fmt::format(", in {} of which its faults took effect as they once did", evidence_));
    } else {
      result_.reason = why_stale();
    }
  }

  Scenario scenario_;
  const SavedFailure& saved_;
  const std::vector<SavedFailure>& others_;
  SweepOptions options_;
  TrialExecutor executor_;
  Retest result_;
  std::vector<Fault> site_ = pinned_among(scenario_.faults);
  HuntPlan plan_ = plan_near(scenario_, saved_);
  Guide guide_{scenario_, plan_};
  std::uint64_t turn_ = 0;
  std::uint64_t guided_ = 0;
  std::uint64_t passed_ = 0;
  std::uint64_t laid_and_passed_ = 0;
  std::uint64_t evidence_ = 0;
  bool was_tested_ = false;
  std::vector<bool> ever_acted_ = std::vector<bool>(saved_.faults.size());
};

} // namespace

std::string_view Retest::verdict_text() const {
  constexpr std::array<std::string_view, 3> words{"fails", "fixed", "stale"};
  return words.at(static_cast<std::size_t>(verdict));
}

Retest retest(const Scenario& scenario, const SavedFailure& saved,
              const std::vector<SavedFailure>& others, std::uint64_t most_runs,
              const SweepOptions& options) {
  if (!saved.obstacle.empty()) {
    return {.saved = saved, .reason = "its faults do not fit today's scenario: " + saved.obstacle};
  }
  return Retester{scenario, saved, others, options}.run(most_runs);
}

} // namespace covey
