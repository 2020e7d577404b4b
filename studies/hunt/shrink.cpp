#include "studies/hunt/shrink.hpp"

#include <algorithm>
#include <ranges>

#include "process/python_host.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/shrink_candidates.hpp"
#include "studies/hunt/sighting_recorder.hpp"

namespace covey {
namespace {

class Shrinker {
public:
  Shrinker(TrialExecutor& executor, Failure failure)
      : executor_(executor), failure_(std::move(failure)) {
    // With their streams fixed, faults keep their hits when others are removed.
    faults() = FaultPlan{faults()}.all();
    site_ = pinned_among(faults());
    std::erase_if(faults(), [](const Fault& fault) { return fault.pinned; });
  }

  Failure run() {
    shrink_each();
    if (make_certain()) { // The failure may now come earlier.
      shrink_each();
      make_certain();
    }
    remove_needless();
    failure_.shrunk = !executor_.was_stopped();
    for (Fault& fault : site_) {
      fault.stream = fault.stream == 0 && count_of(*fault.kind) == 1 ? std::nullopt : fault.stream;
    }
    failure_.trial = trial_with(faults());
    return failure_;
  }

private:
  Trial trial_with(const Faults& own) const {
    Trial trial{failure_.trial.seed, site_};
    trial.faults.insert(trial.faults.end(), own.begin(), own.end());
    return trial;
  }

  std::ptrdiff_t count_of(const FaultKind& kind) {
    return std::ranges::count(faults(), &kind, &Fault::kind) +
           std::ranges::count(site_, &kind, &Fault::kind);
  }

  /// Without the site's.
  Faults& faults() { return failure_.trial.faults; }

  void remove_needless() {
    while (take_first(with_fewer(faults(), plan_of(executor_.scenario()).until))) {
    }
  }

  void shrink_each() {
    for (bool changed = true; changed;) {
      changed = false;
      remove_needless();
      for (std::size_t index = 0; index < faults().size(); ++index) {
        while (take_first(with_fewer_frames(index)) || take_first(with_unmoved_frame(index)) ||
               take_first(with_shrunk(index))) {
          changed = true;
        }
      }
    }
  }

  /// Where a chance has hit all that it could, or the rest do not matter, a fault needs no luck.
  bool make_certain() {
    bool changed = false;
    for (std::size_t index = 0; index < faults().size(); ++index) {
      Faults sure = faults();
      sure[index] = certain(sure[index]);
      changed = (sure != faults() && take_first({sure})) || changed;
    }
    return changed;
  }

  std::vector<Faults> with_shrunk(std::size_t index) {
    const Fault& fault = faults()[index];
    // An endless crash that ended just after the deadline would fail any swarm.
    const Step last =
        failure_.result.is_late() && fault.until.step == never ? never : failure_.result.step;
    Faults forms = shrink_candidates(fault, executor_.scenario().agent_count(), last);
    std::ranges::copy(network_candidates(fault, executor_.scenario()), std::back_inserter(forms));
    std::erase_if(forms, [](const Fault& form) { return !form.kind->problem(form).empty(); });
    // The only fault of its kind gets the first stream by itself, whichever others are removed.
    if (fault.stream && count_of(*fault.kind) == 1) {
      forms.emplace_back(fault).stream.reset();
    }
    return with_each(index, std::move(forms));
  }

  /// A run of robots is slow, so this goes straight to the frames that the fault has hit.
  std::vector<Faults> with_fewer_frames(std::size_t index) {
    if (!executor_.scenario().has_robots() || !faults()[index].kind->hits_links() ||
        faults()[index].when || executor_.was_stopped()) {
      return {};
    }
    if (surveyed_ != faults()) {
      surveyed_ = faults();
      victims_ = find_victims(executor_, trial_with(faults()));
      victims_.erase(victims_.begin(), victims_.begin() + std::ssize(site_));
    }
    return with_each(index, frame_candidates(faults()[index], victims_[index],
                                             executor_.scenario().step_length()));
  }

  /// A fault moves the frames that follow its first, so the one that matters has another time in
  /// the run without it. For a lone fault, this tries the first of each kind there.
  std::vector<Faults> with_unmoved_frame(std::size_t index) {
    const Fault fault = faults()[index];
    if (surveyed_ != faults() || victims_[index].count < 2 || faults().size() > 1 ||
        has_tried_unmoved_) {
      return {};
    }
    has_tried_unmoved_ = true;
    SightingRecorder recorder{1, failure_.result.step};
    executor_.first(
        1, [&](std::uint64_t) { return trial_with({}); }, [](const TrialResult&) { return true; },
        &recorder);
    Faults forms;
    for (const Sightings seen = recorder.of(0);
         const Sighting& frame : std::views::reverse(seen.all)) {
      if (frame.level == Sighting::Level::message && frame.time) {
        forms.push_back(for_one_frame(fault, frame.agent, frame.peer, *frame.time,
                                      executor_.scenario().step_length()));
      }
    }
    return with_each(index, std::move(forms));
  }

  std::vector<Faults> with_each(std::size_t index, Faults forms) {
    std::vector<Faults> lists(forms.size(), faults());
    for (std::size_t i = 0; i < forms.size(); ++i) {
      lists[i][index] = std::move(forms[i]);
    }
    return lists;
  }

  /// How many are outside what `hunt.kinds` pins or bounds, as the scenario's own may be.
  std::ptrdiff_t count_unasked(const Faults& list) const {
    const std::vector<HuntedKind>& asked = executor_.scenario().hunt.kinds;
    return std::ranges::count_if(list, [&](const Fault& fault) {
      return std::ranges::count(asked, fault.kind, &HuntedKind::kind) > 0 &&
             std::ranges::none_of(asked,
                                  [&](const HuntedKind& kind) { return kind.admits(fault); });
    });
  }

  bool take_first(std::vector<Faults> candidates) {
    std::erase_if(candidates, [&](const Faults& list) {
      return count_unasked(list) > count_unasked(faults()) ||
             std::ranges::count(harmless_, list) > 0;
    });
    const std::optional<TrialExecutor::Match> find = executor_.first(
        executor_.was_stopped() ? 0 : candidates.size(),
        [&](std::uint64_t index) { return trial_with(candidates[index]); },
        [&](const TrialResult& result) { return result.resembles(failure_.result); });
    if (executor_.scenario().has_robots()) {
      harmless_.insert(harmless_.end(), candidates.begin(),
                       find ? candidates.begin() + static_cast<std::ptrdiff_t>(find->index)
                            : candidates.end());
    }
    if (find) {
      faults() = candidates[find->index];
      failure_.result = find->result;
    }
    return find.has_value();
  }

  TrialExecutor& executor_;
  Failure failure_;
  Faults site_;
  std::vector<Faults> harmless_; ///< Tried already, where runs are slow.
  Faults surveyed_;
  std::vector<Victims> victims_; ///< Of those.
  bool has_tried_unmoved_ = false;
};

/// A run that hangs, or never agrees, takes long to fail. This shrinks against a shorter wait,
/// which is good if the result also fails with the full one.
std::optional<Failure> shrink_with_short_wait(TrialExecutor& executor, const Failure& failure,
                                              SweepOptions options) {
  Scenario scenario = executor.scenario();
  const std::chrono::milliseconds timeout = options.timeout;
  const Step enough = std::max<Step>(1000, std::min(plan_of(scenario).until, never / 5) * 5);
  if (failure.result.kind == TrialResult::Kind::hang &&
      options.timeout > impatient(options).timeout) {
    options = impatient(options);
  } else if (failure.result.kind == TrialResult::Kind::step_limit &&
             scenario.max_steps / 4 > enough) {
    scenario.max_steps = enough;
  } else {
    return std::nullopt;
  }
  TrialExecutor quick{scenario, options};
  Failure small = Shrinker{quick, failure}.run();
  options.goes_on = [] {
    return true;
  }; // Or what has been gained would be lost when the time is up.
  options.timeout = timeout;
  const std::optional<TrialResult> result =
      TrialExecutor{executor.scenario(), options}.examine(small.trial);
  if (!result || !result->resembles(failure.result)) {
    return std::nullopt;
  }
  small.result = *result;
  return small;
}

} // namespace

SweepOptions impatient(SweepOptions options) {
  options.timeout = std::min<std::chrono::milliseconds>(options.timeout, std::chrono::seconds{1});
  return options;
}

Failure shrink(const Scenario& scenario, const Failure& failure, const SweepOptions& options) {
  TrialExecutor executor{scenario, options};
  const std::optional<Failure> small = shrink_with_short_wait(executor, failure, options);
  return small ? *small : Shrinker{executor, failure}.run();
}

} // namespace covey
