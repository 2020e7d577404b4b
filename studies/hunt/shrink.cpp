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
      : executor_(executor), failure_(std::move(failure)) {}

  Failure run() {
    shrink_each();
    if (make_certain()) { // The failure may now come earlier.
      shrink_each();
      make_certain();
    }
    remove_needless();
    failure_.shrunk = !executor_.was_stopped();
    return failure_;
  }

private:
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
    if (fault.stream && std::ranges::count(faults(), fault.kind, &Fault::kind) == 1) {
      forms.emplace_back(fault).stream.reset();
    }
    return with_each(index, std::move(forms));
  }

  /// A run of robots is slow, so this goes straight to the frames that the fault has hit.
  std::vector<Faults> with_fewer_frames(std::size_t index) {
    if (!executor_.scenario().has_robots() || !faults()[index].kind->hits_links() ||
        executor_.was_stopped()) {
      return {};
    }
    if (surveyed_ != faults()) {
      surveyed_ = faults();
      victims_ = find_victims(executor_, failure_.trial);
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
        1, [&](std::uint64_t) { return Trial{failure_.trial.seed}; },
        [](const TrialResult&) { return true; }, &recorder);
    Faults forms;
    for (const Sighting& frame : std::views::reverse(recorder.of(0).all())) {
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
        [&](std::uint64_t index) {
          return Trial{failure_.trial.seed, candidates[index]};
        },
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
  std::vector<Faults> harmless_; ///< Tried already, where runs are slow.
  Faults surveyed_;
  std::vector<Victims> victims_; ///< Of those.
  bool has_tried_unmoved_ = false;
};

/// Runs a failure again, twice, for its digest and to see whether it repeats.
Failure confirm(TrialExecutor& executor, Failure failure) {
  for (int run = 0; run < 2 && failure.deterministic; ++run) {
    const std::optional<TrialResult> again = executor.examine(failure.trial);
    if (!again) {
      break;
    }
    failure.deterministic =
        run == 0 ? again->resembles(failure.result) && again->step == failure.result.step
                 : again->repeats(failure.result);
    failure.deterministic ? failure.result = *again : failure.other_result.emplace(*again);
  }
  if (failure.deterministic && uses_python(executor.scenario()) && !failure.result.fatal &&
      failure.result.kind != TrialResult::Kind::hang && !executor.was_stopped()) {
    failure.other_result = executor.find_other_course(failure.trial, failure.result);
    failure.deterministic = !failure.other_result;
  }
  return failure;
}

std::chrono::milliseconds short_wait(const SweepOptions& options) {
  return std::min<std::chrono::milliseconds>(options.timeout, std::chrono::seconds{1});
}

/// A run that hangs, or never agrees, takes long to fail. This shrinks against a shorter wait,
/// which is good if the result also fails with the full one.
std::optional<Failure> shrink_with_short_wait(TrialExecutor& executor, const Failure& failure,
                                              SweepOptions options) {
  Scenario scenario = executor.scenario();
  const Step enough = std::max<Step>(1000, std::min(plan_of(scenario).until, never / 5) * 5);
  if (failure.result.kind == TrialResult::Kind::hang && options.timeout > short_wait(options)) {
    options.timeout = short_wait(options);
  } else if (failure.result.kind == TrialResult::Kind::step_limit &&
             scenario.max_steps / 4 > enough) {
    scenario.max_steps = enough;
  } else {
    return std::nullopt;
  }
  TrialExecutor impatient{scenario, options};
  Failure small = Shrinker{impatient, failure}.run();
  const std::optional<TrialResult> result = executor.examine(small.trial);
  if (!result || !result->resembles(failure.result)) {
    return std::nullopt;
  }
  small.result = *result;
  return small;
}

} // namespace

Failure shrink(const Scenario& scenario, const Trial& trial, const TrialResult& result,
               const SweepOptions& options) {
  TrialExecutor executor{scenario, options};
  // With their streams pinned, faults keep their hits when others are removed.
  Failure found = confirm(executor, {{trial.seed, FaultPlan{trial.faults}.all()}, result});
  if (!found.deterministic || executor.was_stopped()) {
    return found;
  }
  const std::optional<Failure> small = shrink_with_short_wait(executor, found, options);
  found = confirm(executor, small ? *small : Shrinker{executor, found}.run());
  // What a hang was sent is known after a second too.
  SweepOptions impatient = options;
  impatient.timeout =
      found.result.kind == TrialResult::Kind::hang ? short_wait(options) : options.timeout;
  TrialExecutor last{scenario, impatient};
  for (const Victims& victims :
       executor.was_stopped() ? std::vector<Victims>{} : find_victims(last, found.trial)) {
    found.victims.push_back(victims_text(victims, found.trial.faults[found.victims.size()],
                                         executor.scenario().names()));
  }
  return found;
}

} // namespace covey
