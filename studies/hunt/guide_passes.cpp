#include "studies/hunt/aimed_faults.hpp"
#include "studies/hunt/guide.hpp"

namespace covey {

// The trials that a `Guide` makes in turn, before it draws them.

// Each kind of message in a sound run is lost once, alone, since another fault might move it. Then
// each is lost again, and its sender gets no chance to repeat it. A start-up may have hundreds of
// kinds of frames, so the steps take turns, and each gives only some.
std::optional<Trial> Guide::lose_next_kind(RandomStream& random) {
  constexpr std::uint32_t most_of_a_step = 24;
  for (; next_to_lose_ < places_.size(); ++next_to_lose_) {
    const Place& place = places_[next_to_lose_];
    if (place.where.level != Sighting::Level::message || place.faults_before > 0) {
      continue;
    }
    const std::uint32_t turn = place.where.time ? frames_to_lose_[place.where.step]++ : 0;
    for (std::uint32_t pass = place.passes + 1; pass <= 2; ++pass) {
      if (turn < most_of_a_step) {
        to_lose_.emplace(pass, turn, next_to_lose_);
      } else {
        places_[next_to_lose_].passes = pass;
      }
    }
  }
  FaultAimer aimer{scenario_, plan_, random};
  while (!to_lose_.empty()) {
    const auto [pass, turn, index] = *to_lose_.begin();
    to_lose_.erase(to_lose_.begin());
    Place& place = places_[index];
    place.passes = pass;
    const std::optional<Fault> loss = aimer.lose_only(place.where);
    const std::optional<Fault> cut = pass == 2 ? aimer.cut_sender_off(place.where) : std::nullopt;
    if (loss && (pass == 2) == cut.has_value() && scenario_.faults.size() + 2 <= limits::faults) {
      Trial trial{place.run->seed, scenario_.faults};
      trial.faults.push_back(*loss);
      if (cut) {
        trial.faults.push_back(*cut);
      }
      return trial;
    }
  }
  return std::nullopt;
}

// The power is cut between each two kinds of call on the disk, once for each plain fate of what was
// not synced.
std::optional<Trial> Guide::cut_next_call(RandomStream& random) {
  using enum OutageFault::Unsynced;
  constexpr std::array fates{lost, kept, data_lost};
  for (; next_call_ < places_.size() && scenario_.faults.size() < limits::faults; ++next_call_) {
    Place& place = places_[next_call_];
    while (place.where.disk_call != 0 && place.where.level == Sighting::Level::change &&
           place.faults_before == 0 && place.passes < fates.size()) {
      ++place.passes;
      if (const std::optional<Fault> cut = FaultAimer{scenario_, plan_, random}.cut_power_at(
              place.where, fates.at(place.passes - 1))) {
        Trial trial{place.run->seed, scenario_.faults};
        trial.faults.push_back(*cut);
        return trial;
      }
    }
  }
  return std::nullopt;
}

// A program's timeouts are not known, so each robot is cut off in each way for three lengths of
// time. They begin early, which leaves time for faults in the recovery.
std::optional<Trial> Guide::try_next_outage(RandomStream& random) {
  using enum FaultAimer::Cut;
  constexpr std::array cuts{both_ways, outgoing, pause, incoming};
  constexpr std::array shares_of_the_time{0.75, 0.4, 0.2};
  std::vector<AgentId> robots; // The members of a group are much alike.
  for (AgentId first = 1; const Group& group : scenario_.groups) {
    if (group.robot && robots.size() < 8) {
      robots.push_back(first + random.between(0, group.count - 1));
    }
    first += group.count;
  }
  const std::size_t ways = robots.size() * cuts.size();
  while (next_outage_ < ways * shares_of_the_time.size() && scenario_.agent_count() > 1 &&
         scenario_.faults.size() < limits::faults) {
    const std::size_t turn = next_outage_++;
    const FaultAimer::Cut cut = cuts.at(turn % ways / robots.size());
    const AgentId robot = robots[turn % robots.size()];
    if (robots.size() == 2 && scenario_.agent_count() == 2 &&
        (cut == incoming || (cut == both_ways && robot == 2))) { // The other has had that.
      continue;
    }
    if (const std::optional<Fault> fault = FaultAimer{scenario_, plan_, random}.cut_off(
            robot, cut, random.between(plan_.until / 20, plan_.until / 8),
            static_cast<Step>(plan_.until * shares_of_the_time.at(turn / ways)))) {
      Trial trial{scenario_.seed, scenario_.faults};
      trial.faults.push_back(*fault);
      return trial;
    }
  }
  return std::nullopt;
}

// The code that recovers from one fault has seldom met a second. So each kind of frame that a
// single fault has brought about begins a time of loss, and is later lost alone.
std::optional<Trial> Guide::disturb_next_recovery(RandomStream& random) {
  FaultAimer aimer{scenario_, plan_, random};
  for (std::size_t left = places_.size(); left > 0; --left, ++next_recovery_) {
    Place& place = places_[next_recovery_ % places_.size()];
    while (place.where.level == Sighting::Level::message && place.where.time &&
           place.faults_before == 1 && place.passes < 2 &&
           scenario_.faults.size() + 2 <= limits::faults) {
      if (const std::optional<Fault> loss = place.passes++ == 0 ? aimer.lose_some_from(place.where)
                                                                : aimer.lose_only(place.where)) {
        Trial trial{place.run->seed, scenario_.faults};
        std::ranges::copy_if(place.run->faults, std::back_inserter(trial.faults),
                             [&](const Fault& fault) { return may_lead_to(fault, place.where); });
        trial.faults.push_back(*loss);
        ++next_recovery_;
        return trial;
      }
    }
  }
  return std::nullopt;
}

} // namespace covey
