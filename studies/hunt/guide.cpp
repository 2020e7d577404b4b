#include "studies/hunt/guide.hpp"

#include "studies/hunt/aimed_faults.hpp"
#include "studies/hunt/schedule.hpp"

namespace covey {
namespace {

constexpr std::size_t most_places = 50'000;

} // namespace

// Each level gets its share, and within it what is rare, little tried and near a sound run. Only
// roots and quotients are used, which every machine rounds alike.
double Guide::weight_of(const Place& place) const {
  const auto alike =
      static_cast<double>(reach_.counts.at(static_cast<std::size_t>(place.where.level)));
  const double faults = 0.3 * place.faults_before;
  return 1 / (std::sqrt(alike * std::sqrt(place.times_seen)) * (1 + place.times_chosen) *
              (1 + faults * faults));
}

std::vector<Trial> Guide::choose(std::uint64_t first, std::size_t count) {
  std::vector<double> sums;
  sums.reserve(places_.size());
  for (double sum = 0; const Place& place : places_) {
    sums.push_back(sum += weight_of(place));
  }
  std::vector<Trial> trials;
  for (std::uint64_t index = first; index < first + count; ++index) {
    // Blind trials go on, since they find what nobody would aim at.
    if (places_.empty() || index % (index < 16 ? 2 : 5) == 1) {
      trials.push_back(draw_trial(scenario_, plan_, index));
      continue;
    }
    RandomStream random{scenario_.seed, index};
    if (closest_.run && index % 3 == 0) {
      trials.push_back(press_on(random));
      continue;
    }
    std::optional<Trial> trial = index % 3 == 2 ? seek_goal(random) : std::nullopt;
    trial = trial || index % 3 != 1 ? trial : try_next_outage(random);
    trial = trial ? trial : lose_next_kind(random);
    trial = trial ? trial : cut_next_call(random);
    trial = trial ? trial : try_next_outage(random);
    trial = trial || index % 2 != 0 ? trial : disturb_next_recovery(random);
    if (trial) {
      trials.push_back(std::move(*trial));
      continue;
    }
    Place& place = places_[random.weighted(sums)];
    ++place.times_chosen;
    trials.push_back(vary(place, random));
  }
  for (std::uint64_t index = first; Trial & trial : trials) {
    spare_cold_starts(trial, index++);
  }
  return trials;
}

// Each new seed, and each new moment of a restart, needs a cold start. For some programs that costs
// as much as several runs, so most trials take one that others have had.
void Guide::spare_cold_starts(Trial& trial, std::uint64_t index) const {
  RandomStream random{scenario_.seed + 1, index};
  constexpr std::uint64_t calls_of_a_slow_start = 500;
  if (start_up_calls_ < calls_of_a_slow_start || random.chance(0.15)) {
    return;
  }
  if (trial.faults.size() == scenario_.faults.size()) {
    trial = draw_trial(scenario_, plan_, index);
  }
  for (Fault& fault : std::span{trial.faults}.subspan(scenario_.faults.size())) {
    if (fault.kind->stage() != FaultStage::outage || fault.when || fault.until.step > plan_.until ||
        kind_as<OutageFault>(fault).status() != Status::down) {
      continue;
    }
    Fault longer = fault;
    longer.until = {fault.until.step <= plan_.until / 2 ? plan_.until / 2 : plan_.until};
    if (std::ranges::any_of(plan_.kinds,
                            [&](const HuntedKind& kind) { return kind.admits(longer); })) {
      fault = longer;
    }
  }
}

Trial Guide::vary(const Place& place, RandomStream& random) const {
  Trial trial{place.run->seed, scenario_.faults};
  if (random.chance(0.04)) { // Other movement, timers and orders of threads.
    trial.seed = random.word();
    return trial;
  }
  // Its later faults did nothing to bring the place about.
  std::ranges::copy_if(
      place.run->faults, std::back_inserter(trial.faults), [&](const Fault& fault) {
        return may_lead_to(fault, place.where) ? !random.chance(0.05) : random.chance(0.1);
      });
  FaultAimer aimer{scenario_, plan_, random};
  const std::uint32_t count = random.scale(7);
  for (std::uint32_t added = 0; added < count && trial.faults.size() < limits::faults; ++added) {
    const bool is_there = place.where.step < plan_.until && random.chance(added == 0 ? 0.8 : 0.2);
    if (std::optional<Fault> fault =
            aimer.draw(is_there ? place.where : draw_near(place, random))) {
      trial.faults.push_back(std::move(*fault));
    }
  }
  return trial;
}

// What brought it close may only need to last longer, or to be surer.
Trial Guide::press_on(RandomStream& random) const {
  if (!closest_.run->sightings.empty() && random.chance(0.3)) {
    return vary(closest_, random);
  }
  Trial trial{closest_.run->seed, scenario_.faults};
  for (const Fault& fault : closest_.run->faults) {
    trial.faults.push_back(stronger(fault, random));
  }
  return trial;
}

// A run that met it on an earlier night comes first. Otherwise what is rarely reached, as a new
// connection, mostly takes a fault that outlasts some timeout.
std::optional<Trial> Guide::seek_goal(RandomStream& random) {
  const auto place_of = [&](std::uint64_t goal, Sighting::Goal how) {
    const auto found = by_key_.find(goal << 2U | static_cast<std::uint8_t>(how));
    return found == by_key_.end() ? nullptr : &places_[found->second];
  };
  std::vector<const Place*> starts;
  for (const auto& [goal, is_met] : goals_) {
    if (Place* witness = is_met ? nullptr : place_of(goal, Sighting::Goal::met);
        witness != nullptr && witness->passes++ == 0) {
      Trial trial{witness->run->seed, scenario_.faults};
      std::ranges::copy(witness->run->faults, std::back_inserter(trial.faults));
      return trial;
    }
    if (!is_met) {
      starts.push_back(place_of(goal, Sighting::Goal::near));
    }
  }
  if (starts.empty()) {
    return std::nullopt;
  }
  const Place* start = starts[random.word() % starts.size()];
  Trial trial = vary(
      start != nullptr && random.chance(0.7) ? *start : places_[random.word() % places_.size()],
      random);
  for (Fault& fault : std::span{trial.faults}.subspan(scenario_.faults.size())) {
    for (std::uint32_t turn = random.scale(24); turn > 0; --turn) {
      fault = stronger(fault, random);
    }
  }
  return trial;
}

Fault Guide::stronger(const Fault& fault, RandomStream& random) const {
  if (fault.when) {
    return fault;
  }
  Fault more = fault;
  const Step extra = random.scale(std::max<Step>(
      std::min(fault.until.step, plan_.until) - std::min(fault.from.step, plan_.until), 1));
  if (random.chance(0.5)) {
    more.until = std::max(
        fault.until,
        Trigger{std::min(std::min(fault.until.step, plan_.until) + extra,
                         plan_.until - std::min(plan_.until, fault.kind->longest_hold(fault)))});
  } else if (random.chance(0.7)) {
    more.from = {fault.from.step - std::min(fault.from.step, extra)};
  } else {
    fault.kind->make_certain(more);
  }
  const bool is_asked_for =
      std::ranges::any_of(plan_.kinds, [&](const HuntedKind& kind) { return kind.admits(more); });
  return is_asked_for ? more : fault;
}

const Sighting& Guide::draw_near(const Place& place, RandomStream& random) const {
  std::vector<double> sums;
  sums.reserve(place.run->sightings.size());
  for (double sum = 0; const Sighting& other : place.run->sightings) {
    const double steps = std::abs(static_cast<double>(other.step) - place.where.step);
    sums.push_back(sum += (other.step < plan_.until ? 1 : 1e-6) / (2 + steps));
  }
  return place.run->sightings[random.weighted(sums)];
}

void Guide::learn(std::uint64_t index, const Trial& trial, const Sightings& seen) {
  const std::vector<Sighting>& sightings = seen.all;
  std::vector<Fault> added =
      FaultPlan{trial.faults}.all(); // With their streams, they keep their hits.
  added.erase(added.begin(), added.begin() + std::ssize(scenario_.faults));
  std::shared_ptr<const KeptRun> run;
  if (seen.nearest.margin && (!least_margin_ || seen.nearest.margin < least_margin_)) {
    least_margin_ = seen.nearest.margin;
    if (!added.empty()) {
      run = std::make_shared<const KeptRun>(KeptRun{trial.seed, added, sightings});
      closest_ = {run, seen.nearest.where};
    }
  }
  bool has_news = false;
  for (const Sighting& sighting : sightings) {
    if (sighting.goal != Sighting::Goal::none) {
      goals_[sighting.key >> 2U] |= sighting.goal == Sighting::Goal::met;
    }
    if (sighting.goal == Sighting::Goal::open ||
        (places_.size() == most_places && !by_key_.contains(sighting.key))) {
      continue;
    }
    const auto [entry, is_new] = by_key_.try_emplace(sighting.key, places_.size());
    Place& place = is_new ? places_.emplace_back() : places_[entry->second];
    const auto level = static_cast<std::size_t>(sighting.level);
    if (is_new && !recalled_.at(level).contains(static_cast<std::uint32_t>(sighting.key))) {
      ++reach_.counts.at(level);
      has_news = true;
    }
    ++place.times_seen;
    const auto before = static_cast<std::uint32_t>(std::ranges::count_if(
        added, [&](const Fault& fault) { return may_lead_to(fault, sighting); }));
    const bool is_stale_witness = sighting.goal == Sighting::Goal::met && place.passes > 1;
    if (sighting.goal == Sighting::Goal::met) {
      place.passes = 1;
    }
    if (is_new || is_stale_witness || before <= place.faults_before) {
      place.faults_before = before;
      run = run ? run : std::make_shared<const KeptRun>(KeptRun{trial.seed, added, sightings});
      place.run = run;
      place.where = sighting;
    }
  }
  if (has_news) {
    reach_.runs_with_news.push_back(index + 1);
  }
}

} // namespace covey
