#include "report/story/story.hpp"

#include "config/scenario_writer.hpp"
#include "model/faults/fault_kind.hpp"
#include "model/faults/sentence_parts.hpp"
#include "report/story/comparison.hpp"
#include "report/story/folding.hpp"
#include "report/story/message_events.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <array>
#include <fmt/format.h>

namespace covey {
namespace {

std::vector<StoryEvent> events_in(const StoryRecord& record, const std::vector<Fault>& faults,
                                  std::vector<std::string>& notes) {
  using enum StoryEvent::Kind;
  constexpr std::array kinds{line, vars, trouble, news};
  std::vector<StoryEvent> events = message_events(record, faults, notes);
  for (const StoryRecord::Deed& deed : record.deeds()) {
    events.push_back({deed.time,
                      kinds.at(static_cast<std::size_t>(deed.kind)),
                      deed.agent,
                      deed.process,
                      {},
                      deed.text});
  }
  return events;
}

void add_faults(const StoryRecord& record, const RunDetails& details,
                std::vector<StoryEvent>& events) {
  const Scenario& scenario = record.scenario();
  for (std::size_t index = 0; index < details.faults.size(); ++index) {
    const Fault& fault = details.faults[index];
    const FaultSpan span = details.span_of(index);
    const Time start = span.from.time(record.step_length());
    if ((index < details.hits.size() && details.hits[index] == 0) || start > record.end()) {
      continue;
    }
    const std::string text = !span.sentence.empty() ? span.sentence
                             : fault.when || fault.picks_messages()
                                 ? "it waits to strike: " + to_yaml(fault, scenario.names())
                                 : fault.kind->sentence(fault, {fault, scenario});
    const AgentId agent = is_one_agent(fault.target.agents) ? fault.target.agents.front().first : 0;
    events.push_back({.time = start,
                      .kind = StoryEvent::Kind::fault,
                      .agent = agent,
                      .text = text,
                      .note = fault.pinned ? "It is a part of the site." : ""});
  }
}

void add_violation(const StoryRecord& record, const RunDetails& details,
                   std::vector<StoryEvent>& events) {
  for (const ProgramEvent& quoted : details.quoted) {
    const std::string text = printable(quoted.text, 1000);
    const auto event = std::ranges::find_if(events, [&](const StoryEvent& one) {
      return one.time == quoted.time && one.agent == quoted.agent && one.text == text &&
             !one.is_quoted;
    });
    if (event != events.end()) {
      event->is_quoted = true;
    }
  }
  if (const std::string& text = details.what_broke.empty() ? details.reason : details.what_broke;
      !text.empty()) {
    // What a program did is judged at the step in which it did it.
    Time time = details.step_at_fault ? time_of(*details.step_at_fault, record.step_length())
                                      : record.end();
    for (const StoryEvent& event : events) {
      const bool may_be_cause =
          event.is_quoted ||
          (details.quoted.empty() && event.kind == StoryEvent::Kind::trouble &&
           event.mark != StoryEvent::Mark::missing && event.time < time + record.step_length());
      time = may_be_cause ? std::max(time, event.time) : time;
    }
    std::erase_if(events, [&](const StoryEvent& event) {
      return event.mark == StoryEvent::Mark::missing && event.time >= time;
    });
    events.push_back({.time = time, .kind = StoryEvent::Kind::violation, .text = text});
  }
}

/// A page with more would be slow to open.
void keep_within_limit(Story& story) {
  constexpr std::size_t most_events = 30'000;
  const std::size_t all = story.events.size();
  std::size_t surplus = all - std::min(all, most_events);
  for (const int round : {0, 1, 2}) {
    std::erase_if(story.events, [&](const StoryEvent& event) {
      const bool goes =
          surplus > 0 && event.is_routine &&
          (round == 0 ? event.is_chatter : round == 2 || event.kind == StoryEvent::Kind::frame);
      surplus -= goes ? 1 : 0;
      return goes;
    });
  }
  if (story.events.size() < all) {
    story.notes.push_back(fmt::format("{} routine events are left out, the earliest frames first. "
                                      "The capture and the logs have all.",
                                      all - story.events.size()));
  }
}

} // namespace

Story tell_story(const StoryRecord& record, const RunDetails& details) {
  Story story{.is_compared = details.sound != nullptr};
  std::vector<Fault> as_run = details.faults;
  for (std::size_t index = 0; Fault & fault : as_run) {
    const FaultSpan span = details.span_of(index++);
    std::tie(fault.from, fault.until) = std::tie(span.from, span.until);
  }
  story.events = events_in(record, as_run, story.notes);
  const auto sort = [&] {
    std::ranges::stable_sort(story.events, {}, [](const StoryEvent& event) {
      const bool is_before_parting =
          event.kind == StoryEvent::Kind::line && event.mark == StoryEvent::Mark::same;
      return std::tuple{event.time, !is_before_parting,
                        event.is_message() ? StoryEvent::Kind::frame : event.kind};
    });
  };
  sort();
  if (const std::optional<Time> parting =
          story.is_compared ? parting_of(record, *details.sound) : std::nullopt) {
    std::vector<std::string> known;
    story.sound_events = events_in(*details.sound, {}, known);
    mark_differences(story.events, story.sound_events, *parting, record.end());
    story.events.push_back({.time = *parting,
                            .kind = StoryEvent::Kind::parting,
                            .text = "Here the run parts from the one without faults."});
  }
  add_faults(record, details, story.events);
  add_violation(record, details, story.events);
  sort();
  if (const double loss = record.scenario().radio.loss;
      loss > 0 && record.scenario().networks.empty()) {
    story.notes.push_back(fmt::format(
        "The radio itself loses {:.3g}% at random, with or without faults.", 100 * loss));
  }
  if (record.whole_from() > Time{}) {
    story.notes.push_back(
        fmt::format("The run is too long to be told in full. Events before {} may be missing.",
                    story_moment(record.whole_from(), record.scenario())));
  }
  if (!story.events.empty()) {
    fold_story(story, details.agents_at_fault, details.subject, record.scenario());
  }
  return story;
}

std::string_view name_of(StoryEvent::Kind kind) {
  constexpr std::array<std::string_view, 10> names{"parting",   "fault",    "trouble", "news",
                                                   "line",      "vars",     "frame",   "lost",
                                                   "disturbed", "violation"};
  return names.at(static_cast<std::size_t>(kind));
}

Json story_data(Story story) {
  keep_within_limit(story);
  Json texts = Json::array();
  std::map<std::string, std::size_t> places;
  const auto place_of = [&](std::string_view text) {
    const auto [entry, is_new] = places.try_emplace(std::string{text}, places.size());
    if (is_new) {
      texts.emplace_back(text);
    }
    return entry->second;
  };
  Json events = json_list(story.events, [&](const StoryEvent& event) {
    const unsigned flags =
        (event.is_routine ? 1U : 0U) | (event.is_quoted ? 2U : 0U) | (event.is_chatter ? 4U : 0U);
    return Json::array({in_seconds(event.time), place_of(name_of(event.kind)), event.agent,
                        event.process, place_of(fmt::to_string(fmt::join(event.peers, " "))),
                        place_of(event.text), place_of(event.carried), place_of(event.note),
                        event.mark, flags});
  });
  return json_object("events", std::move(events), "texts", std::move(texts), "involved",
                     json_list(story.involved), "isCompared", story.is_compared, "notes",
                     json_list(story.notes));
}

} // namespace covey
