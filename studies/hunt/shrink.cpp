#include "studies/hunt/shrink.hpp"

#include <algorithm>

#include "studies/hunt/milder.hpp"
#include "studies/hunt/schedule.hpp"

namespace covey {
namespace {

class Shrinker {
public:
  Shrinker(Lab& lab, Failure failure) : lab_(lab), failure_(std::move(failure)) {}

  Failure run() {
    const Step until = plan_of(lab_.scenario()).until;
    for (bool changed = true; changed;) {
      while (take_first(with_fewer(faults(), until))) {
      }
      changed = false;
      for (std::size_t index = 0; index < faults().size(); ++index) {
        while (take_first(with_milder(index))) {
          changed = true;
        }
      }
    }
    // Where a chance has hit all that it could, or the rest do not matter, a fault needs no luck.
    for (std::size_t index = 0; index < faults().size(); ++index) {
      Faults sure = faults();
      sure[index] = certain(sure[index]);
      if (sure != faults()) {
        take_first({sure});
      }
    }
    while (take_first(with_fewer(faults(), until))) {
    }
    failure_.shrunk = !lab_.was_stopped();
    return failure_;
  }

private:
  Faults& faults() { return failure_.trial.faults; }

  std::vector<Faults> with_milder(std::size_t index) {
    const Fault& fault = faults()[index];
    // An endless crash that ended just after the deadline would fail any swarm.
    const Step last =
        failure_.ending.is_late() && fault.until == never ? never : failure_.ending.step;
    Faults forms = milder_forms(fault, lab_.scenario().agent_count(), last);
    // The only fault of its kind gets the first stream by itself, whichever others are removed.
    if (fault.stream && std::ranges::count(faults(), fault.kind, &Fault::kind) == 1) {
      forms.emplace_back(fault).stream.reset();
    }
    std::vector<Faults> lists(forms.size(), faults());
    for (std::size_t i = 0; i < forms.size(); ++i) {
      lists[i][index] = std::move(forms[i]);
    }
    return lists;
  }

  bool take_first(const std::vector<Faults>& candidates) {
    const std::optional<Lab::Find> find = lab_.first(
        lab_.was_stopped() ? 0 : candidates.size(),
        [&](std::uint64_t index) {
          return Trial{failure_.trial.seed, candidates[index]};
        },
        [&](const Ending& ending) { return ending.resembles(failure_.ending); });
    if (find) {
      faults() = candidates[find->index];
      failure_.ending = find->ending;
    }
    return find.has_value();
  }

  Lab& lab_;
  Failure failure_;
};

/// Runs a failure again, twice, for its digest and to see whether it repeats.
Failure confirm(Lab& lab, Failure failure) {
  for (int run = 0; run < 2 && failure.deterministic; ++run) {
    const std::optional<Ending> again = lab.examine(failure.trial);
    if (!again) {
      break;
    }
    failure.deterministic =
        run == 0 ? again->resembles(failure.ending) && again->step == failure.ending.step
                 : again->repeats(failure.ending);
    failure.deterministic ? failure.ending = *again : failure.other_ending.emplace(*again);
  }
  return failure;
}

/// A run that hangs, or never agrees, takes long to fail. This shrinks against a shorter wait,
/// which is good if the result also fails with the full one.
std::optional<Failure> shrink_hastily(Lab& lab, const Failure& failure, SweepOptions options) {
  Scenario scenario = lab.scenario();
  const Step enough = std::max<Step>(1000, std::min(plan_of(scenario).until, never / 5) * 5);
  if (failure.ending.kind == Ending::Kind::hang && options.patience > std::chrono::seconds{1}) {
    options.patience = std::chrono::seconds{1};
  } else if (failure.ending.kind == Ending::Kind::step_limit && scenario.max_steps / 4 > enough) {
    scenario.max_steps = enough;
  } else {
    return std::nullopt;
  }
  Lab hasty{scenario, options};
  Failure small = Shrinker{hasty, failure}.run();
  const std::optional<Ending> ending = lab.examine(small.trial);
  if (!ending || !ending->resembles(failure.ending)) {
    return std::nullopt;
  }
  small.ending = *ending;
  return small;
}

} // namespace

Failure shrink(const Scenario& scenario, const Trial& trial, const Ending& ending,
               const SweepOptions& options) {
  Lab lab{scenario, options};
  // With their streams pinned, faults keep their hits when others are removed.
  Failure found = confirm(lab, {{trial.seed, FaultPlan{trial.faults}.all()}, ending});
  if (!found.deterministic || lab.was_stopped()) {
    return found;
  }
  const std::optional<Failure> small = shrink_hastily(lab, found, options);
  return confirm(lab, small ? *small : Shrinker{lab, found}.run());
}

} // namespace covey
