#include "studies/campaign/near_faults.hpp"

#include "model/faults/fault_generator.hpp"
#include "model/faults/fault_kind.hpp"
#include <algorithm>
#include <map>
#include <ranges>
#include <set>

namespace covey {
namespace {

/// Controllers count in steps, for which any length will do here.
Time unit_of(const Scenario& scenario) {
  return scenario.has_robots() ? scenario.step_length() : std::chrono::seconds{1};
}

bool concerns(const SavedFailure::OwnFault& own, const RunHistory::Event& event) {
  FaultTarget target = own.timed.target;
  target.region.reset();
  const Peer agent{event.id.from};
  const Peer peer{event.id.to};
  const bool is_there = own.timed.kind->hits_links()
                            ? event.payload && target.covers(agent, peer)
                            : target.covers(agent) || (event.payload && target.covers(peer));
  return is_there && (own.places.empty() ? event.has_content()
                                         : std::ranges::count(own.places, event.label()) > 0);
}

} // namespace

void MomentRecorder::on_snapshot(const Snapshot& snapshot) {
  if (is_first_) {
    history_.add(snapshot);
  }
}

void MomentRecorder::end_trial(const World& world) {
  if (!is_first_) {
    return;
  }
  const Time unit = unit_of(world.scenario());
  std::multimap<std::size_t, Moment> by_rank;
  for (std::uint32_t index = 0; index < saved_.faults.size(); ++index) {
    const SavedFailure::OwnFault& own = saved_.faults[index];
    const Time start = own.timed.from.time(unit);
    std::set<std::pair<Time, Time>> nearest_first;
    for (const RunHistory::Event& event : history_.events()) {
      if (concerns(own, event)) {
        const bool is_on_link = own.timed.kind->hits_links();
        const Time time = is_on_link && event.kind == RunHistory::Event::Kind::frame
                              ? std::chrono::floor<std::chrono::microseconds>(event.time)
                              : start_of(event.id.sent + (is_on_link ? 0 : 1), unit);
        nearest_first.emplace(std::chrono::abs(time - start), time);
      }
    }
    for (std::size_t rank = 0; const auto& [distance, time] : nearest_first) {
      by_rank.emplace(rank++, Moment{index, time});
    }
  }
  for (const auto& [rank, moment] : by_rank | std::views::take(found_->room.size())) {
    found_->room.at(found_->count++) = moment;
  }
}

Fault NearFaults::moved(const Fault& timed, Time shift, Time earlier, Time later) const {
  if (timed.when || timed.nth) { // Its times are not known.
    return timed;
  }
  const Time unit = unit_of(scenario_);
  const Time last = start_of(
      std::max(until_ - std::min(until_, timed.kind->longest_hold(timed)), timed.until.step), unit);
  const bool is_exact = timed.kind->hits_links() && scenario_.has_robots();
  const Time grain = is_exact ? std::chrono::microseconds{1} : unit;
  const auto rounded = [&](Time time) { return (time + grain / 2) / grain * grain; };
  const Time from = rounded(
      std::clamp(timed.from.time(unit) + shift - earlier, Time{}, std::max(last - grain, Time{})));
  Fault fault = timed;
  fault.from = Trigger::at(from, unit);
  if (timed.until.step != never) {
    fault.until = Trigger::at(
        std::max(rounded(std::min(timed.until.time(unit) + shift + later, last)), from + grain),
        unit);
  }
  fault.step_length = scenario_.has_robots() ? unit : timed.step_length;
  return fault;
}

Time NearFaults::draw_margin(RandomStream& random) const {
  const Time unit = unit_of(scenario_);
  return random.chance(0.3)       ? Time{}
         : scenario_.has_robots() ? unit * random.scale(2000) / 100
                                  : unit * random.scale(4);
}

std::vector<Fault> NearFaults::next_moved(RandomStream& random) {
  constexpr std::size_t nearest_moments = 8;
  // The nearest come again and again, since the others' times may need some tries.
  const bool is_exact = turn_ % 2 == 0 && turn_ / 2 < moments_.size();
  const std::size_t index =
      is_exact ? turn_ / 2 : random.between(0, std::min(turn_, nearest_moments));
  ++turn_;
  const std::optional<Moment> moment =
      index < moments_.size() ? std::optional{moments_[index]} : std::nullopt;
  const Time shift =
      moment ? moment->time - saved_.faults[moment->fault].timed.from.time(unit_of(scenario_))
             : Time{};
  std::vector<Fault> faults;
  for (const SavedFailure::OwnFault& own : saved_.faults) {
    const bool is_anchor = moment && moment->fault == faults.size();
    if (is_exact) { // Frames that an earlier fault has moved do not keep their distance to the
                    // microsecond.
      const Time margin =
          is_anchor || !scenario_.has_robots() ? Time{} : std::chrono::milliseconds{2};
      faults.push_back(moved(own.timed, shift, margin, margin));
    } else if (const Time first = draw_margin(random), second = draw_margin(random);
               own.timed.kind->hits_links()) {
      faults.push_back(moved(own.timed, shift, is_anchor ? Time{} : first, second));
    } else {
      faults.push_back(moved(
          own.timed, shift + unit_of(scenario_) * (static_cast<int>(random.between(0, 2)) - 1), {},
          second));
    }
  }
  return faults;
}

std::vector<Fault> NearFaults::varied(RandomStream& random) const {
  const auto near = [&](std::uint32_t count, std::uint32_t reach) {
    const std::uint32_t distance = random.scale(reach);
    return random.chance(0.5) && distance < count ? count - distance : count + distance;
  };
  std::vector<Fault> faults;
  for (const SavedFailure::OwnFault& own : saved_.faults) {
    Fault& fault = faults.emplace_back(own.fault);
    if (saved_.faults.size() > 1 && random.chance(0.4)) {
      continue;
    }
    if (fault.nth) {
      const std::uint32_t first = random.chance(0.3) ? fault.nth->first : near(fault.nth->first, 4);
      fault.nth = {first, first + fault.nth->last - fault.nth->first +
                              (random.chance(0.3) ? random.scale(3) : 0)};
      fault.match.contains = random.chance(0.4) ? "" : fault.match.contains;
    } else if (fault.when && fault.when->disk_call) {
      fault.when->disk_call = near(*fault.when->disk_call, 16);
    } else if (fault.when && random.chance(0.5)) {
      fault.when->nth = near(fault.when->nth, 4);
    } else if (fault.when) {
      fault.when->after = std::max(
          fault.when->after + draw_margin(random) / 4 * (random.chance(0.5) ? 1 : -1), Time{});
    } else {
      const Time shift = draw_margin(random) * (random.chance(0.5) ? 1 : -1);
      fault = moved(fault, shift, {}, draw_margin(random));
    }
    if (fault.kind->info().cuts_power && random.chance(0.7)) {
      FaultGenerator generator{scenario_, until_, random};
      fault.settings = fault.kind->make().settings;
      fault.kind->draw_settings(generator, fault);
    }
  }
  return faults;
}

} // namespace covey
