#include "studies/hunt/shrink_candidates.hpp"

#include <algorithm>
#include <functional>
#include <set>

#include "model/faults/stages.hpp"
#include "studies/hunt/schedule.hpp"

namespace covey {
namespace {

/// Each half, then each item alone if there are few, then all but each.
template <class Item>
std::vector<std::vector<Item>> parts_of(const std::vector<Item>& items, std::size_t few) {
  std::vector<std::vector<Item>> parts;
  if (items.size() < 2) {
    return parts;
  }
  const auto middle = items.begin() + std::ssize(items) / 2;
  parts.emplace_back(items.begin(), middle);
  parts.emplace_back(middle, items.end());
  for (std::size_t i = 0; items.size() > 2 && items.size() <= few && i < items.size(); ++i) {
    parts.push_back({items[i]});
  }
  for (std::ptrdiff_t i = 0; items.size() > 2 && items.size() <= few && i < std::ssize(items);
       ++i) {
    std::vector<Item>& others = parts.emplace_back(items);
    others.erase(others.begin() + i);
  }
  return parts;
}

/// The fault, from the earlier of the two starts to the later of the two ends.
Fault spanning(Fault fault, const Fault& other, Step until) {
  fault.from = std::min(fault.from, other.from);
  if (other.until.step >= fault.until.step) {
    fault.until = {std::max(std::min(other.until.step, until), fault.until.step)};
  }
  return fault;
}

class Forms {
public:
  Forms(const Fault& fault, std::uint32_t agents) : fault_(fault), everyone_{{1, agents}} {}

  void shorten(Step last) {
    if (last != never && fault_.from.step <= last && fault_.until.step > last + 1) {
      add([&](Fault& form) { form.until = {last + 1}; });
    }
    const Step length = fault_.until.step == never ? 0 : fault_.until.step - fault_.from.step;
    for (Step cut = length / 2; cut > 0; cut /= 2) {
      add([&](Fault& form) { form.from.step += cut; });
      add([&](Fault& form) { form.until.step -= cut; });
    }
  }

  /// For a fault that waits for an event.
  void hasten() {
    constexpr std::uint32_t first_calls = 12;
    if (fault_.until.step != never) {
      add([](Fault& form) { form.until = {never}; });
    }
    for (std::uint32_t call = 1; call < fault_.when->disk_call.value_or(0);
         call = call < first_calls ? call + 1 : 2 * call) {
      add([&](Fault& form) { form.when->disk_call = call; });
    }
    const Step length = fault_.length ? fault_.length->whole_steps() : 0;
    for (const Step shorter : {Step{1}, length / 2, length - length / 4}) {
      if (shorter > 0 && shorter < length) {
        add([&](Fault& form) {
          form.length = {static_cast<double>(shorter), start_of(shorter, form.step_length)};
        });
      }
    }
  }

  /// An earlier outage may need less of the faults that lead up to it.
  void advance() {
    for (Step shift = 8; shift > 0 && fault_.until.step != never; shift /= 2) {
      if (shift < fault_.from.step) {
        add([&](Fault& form) { form.from.step -= shift, form.until.step -= shift; });
      }
    }
  }

  /// One step at full strength may do what several did by chance.
  void concentrate() {
    constexpr Step most_steps = 48;
    const Step length = fault_.until.step == never ? 0 : fault_.until.step - fault_.from.step;
    for (Step back = 0; length > 1 && back < std::min(length, most_steps); ++back) {
      add([&](Fault& form) {
        form = certain(form);
        form.from = {fault_.until.step - 1 - back};
        form.until = {form.from.step + 1};
      });
    }
  }

  void narrow() {
    if (fault_.kind->info().has_no_target) {
      return;
    }
    const FaultTarget& target = fault_.target;
    if (fault_.kind->stage() <= FaultStage::forge) {
      for (const AgentSet& part : subsets(target.agents.empty() ? everyone_ : target.agents)) {
        add([&](Fault& form) { form.target.agents = part; });
      }
    } else {
      narrow_links();
    }
    if (target.region && target.region->radius == 0) {
      for (std::int32_t Cell::*axis : {&Cell::x, &Cell::y}) {
        if (const std::int32_t cut = (target.region->high.*axis - target.region->low.*axis + 1) / 2;
            cut > 0) {
          add([&](Fault& form) { form.target.region->low.*axis += cut; });
          add([&](Fault& form) { form.target.region->high.*axis -= cut; });
        }
      }
    }
  }

  void weaken() {
    fault_.kind->shrink_settings(fault_, forms_);
    // A chance means nothing once there is only one thing to hit, and little at a single step.
    const bool one_draw = fault_.kind->stage() == FaultStage::outage
                              ? is_one_agent(fault_.target.agents)
                              : fault_.until.step - fault_.from.step == 1;
    if (one_draw && fault_.p < 1) {
      add([](Fault& form) { form = certain(form); });
    }
    for (const double p : {round_chance(fault_.p / 2), round_chance(fault_.p * 0.8)}) {
      if (!one_draw && fault_.p < 1 && p > 0 && p < fault_.p) {
        add([&](Fault& form) { form.p = p; });
      }
    }
  }

  Faults take() { return std::move(forms_); }

private:
  void add(const std::function<void(Fault&)>& change) { change(forms_.emplace_back(fault_)); }

  static std::vector<AgentSet> subsets(const AgentSet& set) {
    constexpr std::size_t few_agents = 12;
    std::vector<AgentSet> sets;
    std::ranges::transform(parts_of(members_of(set), few_agents), std::back_inserter(sets), set_of);
    return sets;
  }

  void narrow_links() {
    // Links are narrowed as two sides. `agents` alone means the same as they and everyone.
    FaultTarget target = fault_.target;
    if (target.between.empty()) {
      target.between = {target.agents.empty() ? everyone_ : std::exchange(target.agents, {}),
                        everyone_};
    }
    const auto offer = [&](const std::function<void(FaultTarget&)>& change) {
      add([&](Fault& form) { change(form.target = target); });
    };
    for (const std::size_t side : {0U, 1U}) {
      for (const AgentSet& part : subsets(target.between[side])) {
        offer([&](FaultTarget& form) { form.between[side] = part; });
      }
    }
    if (!target.one_way) {
      offer([](FaultTarget& form) { form.one_way = true; });
      offer([](FaultTarget& form) { form.one_way = true, std::ranges::reverse(form.between); });
    }
    if (!fault_.groups.empty() && !fault_.target.between.empty()) {
      add([](Fault& form) { form.groups.clear(); });
    }
  }

  const Fault& fault_;
  AgentSet everyone_;
  Faults forms_;
};

} // namespace

Fault certain(Fault fault) {
  fault.kind->make_certain(fault);
  return fault;
}

std::vector<Faults> with_fewer(const Faults& faults, Step until) {
  std::vector<Faults> lists(faults.empty() ? 0 : 1);
  const std::vector<Faults> parts = parts_of(faults, limits::faults);
  lists.insert(lists.end(), parts.begin(), parts.end());
  if (faults.size() < 2 ||
      std::ranges::any_of(faults, [](const Fault& fault) { return fault.when || fault.nth; })) {
    return lists;
  }
  // One fault that hits everything in the others' windows may do the work of several.
  const Step first = std::ranges::min(faults, {}, &Fault::from).from.step;
  const Step last = std::min(std::ranges::max(faults, {}, &Fault::until).until.step, until);
  for (const Fault& fault : faults) {
    Fault wide = fault;
    wide.from = {first > 0 && fault.step_length != Time{} ? first - 1 : first};
    wide.until = {std::max(last, first + 1)};
    lists.push_back({wide});
    lists.push_back({certain(wide)});
    if (!fault.kind->info().needs_target) {
      wide.target = {.region = fault.target.region};
      lists.push_back({wide});
      lists.push_back({certain(wide)});
    }
  }
  // Or it may do that of one other, if it lasts through that one's window too.
  constexpr std::size_t few_faults = 6;
  for (std::size_t kept = 0; kept < faults.size() && faults.size() <= few_faults; ++kept) {
    for (std::size_t gone = 0; gone < faults.size() && faults.size() > 2; ++gone) {
      if (gone != kept && faults[kept].kind->hits_links()) {
        Faults& list = lists.emplace_back(faults);
        list[kept] = spanning(certain(faults[kept]), faults[gone], until);
        list.erase(list.begin() + static_cast<std::ptrdiff_t>(gone));
      }
    }
  }
  return lists;
}

Faults network_candidates(const Fault& fault, const Scenario& scenario) {
  Faults forms;
  const std::vector<NetworkRef> networks = fault.kind->networks_in(scenario);
  for (std::size_t i = 0; fault.network.empty() && networks.size() > 1 && i < networks.size();
       ++i) {
    forms.emplace_back(fault).network = networks[i];
  }
  if (fault.kind->stage() == FaultStage::network) {
    const auto& kind = kind_as<NetworkFault>(fault);
    kind.narrow(scenario, fault, forms);
    std::erase_if(forms,
                  [&](const Fault& form) { return !kind.problem_in(scenario, form).empty(); });
  }
  return forms;
}

Fault between_frames(Fault fault, Time first, Time last, Time step_length) {
  using std::chrono::microseconds;
  fault.step_length = step_length;
  fault.set_times(std::chrono::floor<microseconds>(first),
                  std::chrono::floor<microseconds>(last) + microseconds{1});
  return fault;
}

Fault for_one_frame(const Fault& fault, AgentId from, AgentId to, Time time, Time step_length) {
  // All that drop do the same to one frame.
  Fault form = dynamic_cast<const DropFault*>(fault.kind) != nullptr
                   ? Fault{.kind = *std::ranges::find(fault_kinds(), "loss", &FaultKind::name)}
                   : certain(fault);
  form.groups.clear();
  form.target = {.between = {{{from, from}}, {{to, to}}}, .one_way = true};
  form.network = fault.network;
  form.match = fault.match;
  form.nth.reset();
  return between_frames(form, time, time, step_length);
}

Faults frame_candidates(const Fault& fault, const Victims& victims, Time step_length) {
  const auto during = [&](const Fault& form, Time first, Time last) {
    return between_frames(form, first, last, step_length);
  };
  Faults forms;
  std::set<Time> times;
  for (const Victims::One& one : victims.known()) {
    if (one.time) {
      forms.push_back(for_one_frame(fault, one.from, one.to, *one.time, step_length));
      times.insert(*one.time);
    }
  }
  if (fault.nth && victims.count == 1) {
    return {};
  }
  if (victims.are_all_known() && times.size() > 1 && !fault.nth) {
    forms.push_back(during(fault, *std::next(times.begin()), *times.rbegin()));
    forms.push_back(during(fault, *times.begin(), *std::next(times.rbegin())));
    forms.push_back(during(fault, *times.begin(), *times.rbegin()));
  }
  // Each must be shorter, or else narrower, so that shrinking ends.
  const auto length = [&](const Fault& one) {
    return one.until.time(step_length) - one.from.time(step_length);
  };
  std::erase_if(forms, [&](const Fault& form) {
    return length(form) > length(fault) ||
           (length(form) == length(fault) && form.target == fault.target) ||
           !form.kind->problem(form).empty();
  });
  // No window parts the frames of one burst.
  for (std::uint32_t nth = 1;
       times.size() == 1 && victims.count > 1 && !fault.nth && nth <= victims.known().size();
       ++nth) {
    const Victims::One& one = victims.known()[nth - 1];
    forms.push_back(for_one_frame(fault, one.from, one.to, *times.begin(), step_length));
    forms.back().nth = {nth, nth};
  }
  return forms;
}

Faults shrink_candidates(const Fault& fault, std::uint32_t agents, Step last) {
  Forms forms{fault, agents};
  if (fault.when || fault.nth) { // Another window would change which events count.
    if (fault.when) {
      forms.hasten();
    }
    forms.narrow();
    forms.weaken();
    return forms.take();
  }
  forms.shorten(last);
  forms.narrow();
  if (fault.step_length == Time{} || !fault.kind->hits_links()) { // Or see `frame_candidates`.
    forms.concentrate();
  }
  forms.weaken();
  if (fault.kind->stage() == FaultStage::outage) {
    forms.advance();
  }
  return forms.take();
}

} // namespace covey
