#include "config/scenario_reader.hpp"
#include "config/scenario_writer.hpp"
#include "config/yaml/parser.hpp"
#include "model/faults/fault_kind.hpp"
#include "model/world/digest.hpp"
#include "studies/hunt/guide.hpp"
#include "util/base64.hpp"
#include "util/errors.hpp"
#include <algorithm>
#include <map>
#include <set>

namespace covey {

// How a `Guide` is kept in a campaign's folder. docs/campaigns.md has the format.

namespace {

constexpr std::size_t most_kept_places = 2000;
constexpr std::size_t most_kept_runs = 300;

/// How far each moment of a run has moved since a memory was made.
class TimeShift {
public:
  void add(Time then, Time now) { shifts_[then] = now - then; }

  Time moved(Time time) const {
    const auto next = shifts_.upper_bound(time + std::chrono::microseconds{1});
    return next == shifts_.begin() ? time : std::max(time + std::prev(next)->second, Time{});
  }

private:
  std::map<Time, Time> shifts_;
};

std::string hex_of(std::uint64_t word) { return fmt::format("{:016x}", word); }

Json sighting_json(const Sighting& where) {
  return Json::array({hex_of(where.key), where.level, where.step,
                      where.time ? Json(where.time->count()) : Json{}, where.agent, where.peer,
                      where.disk_call});
}

Sighting sighting_from(const Json& row) {
  return {.key = std::strtoull(row.at(0).get<std::string>().c_str(), nullptr, 16),
          .time = row.at(3).is_null() ? std::nullopt
                                      : std::optional{Time{row.at(3).get<std::int64_t>()}},
          .step = row.at(2),
          .agent = row.at(4),
          .peer = row.at(5),
          .level = row.at(1),
          .disk_call = row.at(6),
          .goal = row.at(11),
          .nth = row.size() > 12 ? row.at(12).get<std::uint8_t>() : std::uint8_t{0}};
}

bool fits(const Sighting& where, const Scenario& scenario) {
  return static_cast<std::size_t>(where.level) < Sighting::levels && where.agent >= 1 &&
         std::max(where.agent, where.peer) <= scenario.agent_count() &&
         where.step <= limits::steps &&
         (!where.time || (scenario.has_robots() && *where.time >= Time{} &&
                          *where.time < start_of(limits::steps, scenario.step_length())));
}

/// None if today's scenario or its plan no longer has room for one of them.
std::optional<std::vector<Fault>> faults_from(const Json& texts, const Scenario& scenario,
                                              const HuntPlan& plan, const TimeShift& shift) try {
  std::vector<Fault> faults;
  for (const Json& text : texts) {
    const Node node = parse_yaml_argument(text.get<std::string>(), "a fault");
    Fault& fault = faults.emplace_back(read_fault(Value{node}, scenario));
    if (const Time step = fault.step_length;
        step != Time{} && !fault.when && fault.until.step != never) {
      const Time from = shift.moved(fault.from.time(step));
      const Time until = from + fault.until.time(step) - fault.from.time(step);
      const auto nearest_step = [&](Time time) { return (time + step / 2) / step * step; };
      fault.kind->hits_links() ? fault.set_times(from, until)
                               : fault.set_times(nearest_step(from), nearest_step(until));
    }
    const auto asks_for_it = [&](const HuntedKind& kind) {
      return kind.admits(fault) && (!kind.target || kind.target == fault.target) &&
             (kind.from || kind.until || kind.length || fault.until.step <= plan.until + 1);
    };
    if (std::ranges::none_of(plan.kinds, asks_for_it)) {
      return std::nullopt;
    }
  }
  return faults;
} catch (const InputError&) {
  return std::nullopt;
}

std::uint64_t course_of(const Sightings& sound) {
  std::uint64_t hash = 0;
  for (const Sighting& one : sound.all) {
    hash = mix_word(mix_word(hash, one.key), one.time ? one.time->count() : one.step);
  }
  return hash;
}

} // namespace

Json Guide::memory() const {
  std::vector<const Place*> ranked;
  std::array<std::set<std::uint32_t>, Sighting::levels> reached;
  for (const Place& place : places_) {
    ranked.push_back(&place);
    reached.at(static_cast<std::size_t>(place.where.level))
        .insert(static_cast<std::uint32_t>(place.where.key));
  }
  std::ranges::stable_sort(ranked, {}, [](const Place* place) {
    return std::tuple{place->where.goal != Sighting::Goal::met,
                      place->where.level > Sighting::Level::change, place->faults_before};
  });
  ranked.resize(std::min(ranked.size(), most_kept_places));

  Json runs = Json::array();
  std::map<std::string, std::size_t> numbers;
  for (const Place* place : ranked) {
    const std::vector<Fault>& faults = place->run->faults;
    Json run = json_object(
        "seed", place->run->seed, "faults",
        json_list(faults, [&](const Fault& fault) { return to_yaml(fault, scenario_.names()); }));
    const std::size_t number = numbers.try_emplace(json_text(run), numbers.size()).first->second;
    if (number == runs.size() && number < most_kept_runs) {
      runs.push_back(std::move(run));
    }
    if (number < runs.size()) {
      Json row = sighting_json(place->where);
      row.insert(row.end(), {place->faults_before, place->times_seen, place->times_chosen,
                             place->passes, place->where.goal, place->where.nth});
      runs[number]["places"].push_back(std::move(row));
    }
  }
  Json keys = Json::array();
  for (std::size_t level = 0; level < Sighting::levels; ++level) {
    reached.at(level).insert(recalled_.at(level).begin(), recalled_.at(level).end());
    const std::vector<std::uint32_t> words{reached.at(level).begin(), reached.at(level).end()};
    keys.push_back(
        to_base64({reinterpret_cast<const char*>(words.data()), words.size() * sizeof words[0]}));
  }
  const bool has_done_passes = std::ranges::none_of(places_, [](const Place& place) {
    const bool is_call = place.where.disk_call != 0 && place.where.level == Sighting::Level::change;
    return place.faults_before == 0 && (is_call || place.where.level == Sighting::Level::message) &&
           place.passes < 2;
  });
  return json_object("course", has_done_passes ? "" : hex_of(course_), "reached", keys, "runs",
                     runs);
}

// The passes start again unless they were cut short on the same code, since they find a new bug
// soonest.
void Guide::recall(const Json& memory, const Sightings& sound) {
  course_ = course_of(sound);
  if (memory.is_null()) {
    return;
  }
  for (std::size_t level = 0; level < Sighting::levels; ++level) {
    const std::string bytes =
        from_base64(memory.at("reached").at(level).get<std::string>()).value_or("");
    std::vector<std::uint32_t> words(bytes.size() / sizeof(std::uint32_t));
    std::copy_n(bytes.data(), words.size() * sizeof(std::uint32_t),
                reinterpret_cast<char*>(words.data()));
    recalled_.at(level).insert(words.begin(), words.end());
    reach_.counts.at(level) = recalled_.at(level).size();
  }
  TimeShift shift;
  for (const Json& run : memory.at("runs")) {
    for (const Json& row : run.at("seed") == scenario_.seed ? run.at("places") : Json::array()) {
      const Sighting then = sighting_from(row);
      const auto now = std::ranges::find(sound.all, then.key, &Sighting::key);
      if (row.at(7) == 0 && now != sound.all.end() && now->time && then.time &&
          fits(then, scenario_)) {
        shift.add(*then.time, *now->time);
      }
    }
  }
  const bool goes_on_with_passes = memory.at("course") == hex_of(course_);
  for (const Json& run : memory.at("runs")) {
    const std::optional<std::vector<Fault>> faults =
        faults_from(run.at("faults"), scenario_, plan_, shift);
    if (!faults) {
      continue;
    }
    const auto kept = std::make_shared<KeptRun>(KeptRun{run.at("seed"), *faults});
    for (const Json& row : run.at("places")) {
      Sighting where = sighting_from(row);
      if (!fits(where, scenario_) || by_key_.contains(where.key)) {
        continue;
      }
      if (where.time) {
        const Time moved = shift.moved(*where.time);
        where.step = static_cast<Step>(std::max<std::int64_t>(
            where.step + moved / scenario_.step_length() - *where.time / scenario_.step_length(),
            0));
        where.time = moved;
      }
      kept->sightings.push_back(where);
      by_key_[where.key] = places_.size();
      places_.push_back({kept, where, row.at(7), std::max(row.at(8).get<std::uint32_t>(), 1U),
                         row.at(9),
                         goes_on_with_passes && where.goal == Sighting::Goal::none
                             ? row.at(10).get<std::uint32_t>()
                             : 0});
      std::uint64_t& alike = reach_.counts.at(static_cast<std::size_t>(where.level));
      alike = std::max<std::uint64_t>(alike, 1);
    }
  }
}

} // namespace covey
