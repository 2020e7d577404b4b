#include "studies/hunt/event_names.hpp"

#include "model/faults/fault_kind.hpp"
#include "studies/hunt/shrink_candidates.hpp"
#include "studies/hunt/victims.hpp"
#include <algorithm>

namespace covey {
namespace {

bool needs_name(const Fault& fault, const Victims& victims) {
  const bool counts_from_a_time = fault.nth && fault.match.empty() && fault.until.step != never;
  return !fault.pinned && !fault.when && (!fault.nth || counts_from_a_time) && victims.hits > 0;
}

/// By `match` and `nth`, if its frames are a row of like ones on one link.
std::optional<Fault> named_by_frames(const Fault& fault, const Victims& victims, Time step_length) {
  const std::span<const Victims::One> all = victims.known();
  if (!victims.are_all_known() || !all[0].time) {
    return std::nullopt;
  }
  for (const bool with_word : {true, false}) {
    const auto place_of = [&](const Victims::One& one) {
      return with_word ? one.name.nth_with_word : one.name.nth;
    };
    const auto breaks_row = [&](const Victims::One& before, const Victims::One& next) {
      return std::tie(before.from, before.to, before.network) !=
                 std::tie(next.from, next.to, next.network) ||
             before.name.match(with_word) != next.name.match(with_word) ||
             place_of(before) + 1 != place_of(next);
    };
    if (std::ranges::adjacent_find(all, breaks_row) == all.end()) {
      Fault named = for_one_frame(fault, all[0].from, all[0].to, {}, step_length);
      named.until = {never};
      named.match = all[0].name.match(with_word);
      named.nth = {place_of(all.front()), place_of(all.back())};
      return named;
    }
  }
  return std::nullopt;
}

/// By `when` and `for`, the most lasting first.
Faults named_by_landmark(const Fault& fault, const Landmark& landmark, Time step) {
  using std::chrono::milliseconds;
  const bool is_own =
      fault.kind->stage() == FaultStage::outage && is_one_agent(fault.target.agents);
  Faults forms;
  const auto add = [&](Time after, Time length) {
    Fault& form = forms.emplace_back(fault);
    form.step_length = step;
    form.from = {};
    form.until = {never};
    form.when = landmark.cue();
    form.when->agent = is_own ? std::nullopt : std::optional{landmark.agent};
    form.when->after = after;
    if (fault.until.step != never) {
      form.length = {static_cast<double>(length.count()) / static_cast<double>(step.count()),
                     length};
    }
  };
  if (fault.kind->hits_links()) {
    const Time after = fault.from.time(step) - landmark.time;
    const Time length = std::min(fault.until.time(step), latest_time) - fault.from.time(step);
    for (const Time margin : {window_margin, Time{milliseconds{1}}}) {
      add(std::chrono::ceil<milliseconds>(after - margin),
          std::chrono::ceil<milliseconds>(length + 2 * margin));
    }
    return forms;
  }
  const Time after = start_of(fault.from.step, step) - landmark.time;
  const Time length = start_of(fault.until.step - fault.from.step, step);
  if (after <= step || is_own) {
    add({}, length);
  }
  add(std::max<Time>(std::chrono::floor<milliseconds>(after - step / 2), milliseconds{1}), length);
  return forms;
}

} // namespace

Failure name_events(TrialExecutor& executor, Failure failure, bool thorough) {
  const Time step_length = executor.scenario().step_length();
  Faults& faults = failure.trial.faults;
  const auto take_first = [&](const std::vector<Faults>& lists) {
    const std::optional<TrialExecutor::Match> find = executor.first(
        lists.size(),
        [&](std::uint64_t index) {
          return Trial{failure.trial.seed, lists[index]};
        },
        [&](const TrialResult& result) { return result.resembles(failure.result); });
    if (find) {
      faults = lists[find->index];
      failure.result = find->result;
    }
    return find.has_value();
  };
  std::vector<Victims> victims = find_victims(executor, failure.trial);
  Faults all_named = faults;
  for (std::size_t index = 0; index < faults.size(); ++index) {
    if (needs_name(faults[index], victims[index])) {
      all_named[index] =
          named_by_frames(faults[index], victims[index], step_length).value_or(faults[index]);
    }
  }
  if (all_named != faults) {
    take_first({all_named});
  }
  for (std::size_t index = 0; thorough && index < faults.size(); ++index) {
    if (!needs_name(faults[index], victims[index])) {
      continue;
    }
    Faults forms = victims[index].landmark
                       ? named_by_landmark(faults[index], *victims[index].landmark, step_length)
                       : Faults{};
    if (const std::optional<Fault> named =
            named_by_frames(faults[index], victims[index], step_length)) {
      forms.insert(forms.begin(), *named);
    }
    std::vector<Faults> lists(forms.size(), faults);
    for (std::size_t form = 0; form < forms.size(); ++form) {
      lists[form][index] = forms[form];
    }
    if (take_first(lists) && index + 1 < faults.size()) {
      victims = find_victims(executor, failure.trial);
    }
  }
  return failure;
}

} // namespace covey
