#include "report/story/comparison.hpp"

#include "util/pattern.hpp"
#include <algorithm>
#include <array>
#include <map>
#include <ranges>
#include <set>

namespace covey {
namespace {

/// Both lists are in the order of their times.
template <class Item, class Alike>
Time first_difference(const std::vector<const Item*>& own, const std::vector<const Item*>& other,
                      Alike alike) {
  const auto [mine, theirs] = std::ranges::mismatch(
      own, other, [&](const Item* a, const Item* b) { return alike(*a, *b); });
  return std::min(mine == own.end() ? Time::max() : (*mine)->time,
                  theirs == other.end() ? Time::max() : (*theirs)->time);
}

template <class Items>
auto in_time_order(const Items& items, Time after) {
  std::vector<const std::ranges::range_value_t<Items>*> list;
  for (const auto& item : items) {
    if (item.time > after) {
      list.push_back(&item);
    }
  }
  std::ranges::stable_sort(list, {}, [](const auto* item) { return item->time; });
  return list;
}

std::string without_times(const std::string& line) {
  static const Pattern times{R"(\b\d{9,}(?:\.\d+)?|\d\d:\d\d:\d\d(?:[.,]\d+)?|^\W*\d+\.\d{3,}\b)"};
  return times.erased_from(line);
}

} // namespace

std::optional<Time> parting_of(const StoryRecord& run, const StoryRecord& sound) {
  using Sent = StoryRecord::Sent;
  using Deed = StoryRecord::Deed;
  const Time whole = std::max(run.whole_from(), sound.whole_from());
  const Time after = whole == Time{} ? Time{-1} : whole;
  Time time = first_difference(
      in_time_order(std::views::values(run.sent()), after),
      in_time_order(std::views::values(sound.sent()), after), [](const Sent& a, const Sent& b) {
        return a.time == b.time && a.from == b.from && a.copies == b.copies &&
               (!a.payload || !b.payload ||
                (a.payload->data == b.payload->data && a.payload->body == b.payload->body));
      });
  std::map<AgentId, std::array<std::vector<const Deed*>, 2>> deeds;
  for (const StoryRecord* record : {&run, &sound}) {
    for (const Deed* deed : in_time_order(record->deeds(), after)) {
      deeds[deed->agent].at(record == &run ? 0 : 1).push_back(deed);
    }
  }
  // A robot's lines are dated a little earlier while a fault waits for one.
  for (const auto& [agent, both] : deeds) {
    time = std::min(time, first_difference(both[0], both[1], [](const Deed& a, const Deed& b) {
                      return a.text == b.text &&
                             std::chrono::abs(a.time - b.time) < std::chrono::milliseconds{2};
                    }));
  }
  return time <= run.end() ? std::optional{time} : std::nullopt;
}

void mark_differences(std::vector<StoryEvent>& events, const std::vector<StoryEvent>& sound,
                      Time parting, Time end) {
  using Key = std::tuple<AgentId, StoryEvent::Kind, std::string>;
  const auto key_of = [](const StoryEvent& event) {
    return event.is_message()
               ? Key{event.agent, StoryEvent::Kind::frame,
                     (event.peers.size() == 1 ? std::to_string(event.peers[0]) : "") + event.text +
                         event.carried}
               : Key{event.agent, event.kind, without_times(event.text)};
  };
  std::set<Key> messages;
  std::multimap<Key, const StoryEvent*> unmatched;
  for (const StoryEvent& event : sound) {
    if (event.time >= parting) {
      event.is_message() ? static_cast<void>(messages.insert(key_of(event)))
                         : static_cast<void>(unmatched.emplace(key_of(event), &event));
    }
  }
  for (StoryEvent& event : events) {
    if (event.time < parting) {
      continue;
    }
    const Key key = key_of(event);
    if (const auto twin = unmatched.lower_bound(key);
        twin != unmatched.end() && twin->first == key) {
      unmatched.erase(twin);
    } else if (!messages.contains(key)) {
      event.mark = StoryEvent::Mark::added;
    }
  }
  for (const auto& [key, event] : unmatched) {
    if (event->time <= end) {
      events.emplace_back(*event).mark = StoryEvent::Mark::missing;
    }
  }
}

} // namespace covey
