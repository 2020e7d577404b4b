#include "cli/output/story_summary.hpp"

#include "report/story/message_events.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <fmt/format.h>

namespace covey {
namespace {

std::string told(const StoryEvent& event) {
  using enum StoryEvent::Kind;
  return fmt::format("{}{}{}{}",
                     event.mark == StoryEvent::Mark::missing ? "(only without the faults) " : "",
                     event.kind == line   ? "| "
                     : event.kind == lost ? "LOST "
                                          : "",
                     event.text, event.carried.empty() ? "" : ": \"" + event.carried + '"');
}

} // namespace

std::string StorySummary::who(const StoryEvent& event) const {
  if (event.is_framing()) {
    return event.kind == StoryEvent::Kind::fault       ? "FAULT"
           : event.kind == StoryEvent::Kind::violation ? "VIOLATION"
                                                       : "------";
  }
  const AgentNames names = scenario.names();
  if (!event.is_message()) {
    const std::string service = names.service(event.agent, event.process);
    return names.text(event.agent) + (is_probe(event.process)
                                          ? fmt::format(", probe {}", event.process - 1)
                                      : service.empty() ? ""
                                                        : ", " + service);
  }
  return fmt::format("{} -> {}", names.text(event.agent),
                     event.peers.size() == 1 ? names.text(event.peers[0])
                                             : counted(event.peers.size(), "agent"));
}

bool StorySummary::is_wanted(const StoryEvent& event) const {
  const auto is_chosen = [&](AgentId id) {
    return agents.empty() || std::ranges::count(agents, id) > 0;
  };
  return event.is_framing() ||
         ((is_chosen(event.agent) || std::ranges::any_of(event.peers, is_chosen)) &&
          (search.empty() ||
           lower_case(fmt::format("{} {} {}", who(event), told(event), event.note))
                   .find(lower_case(search)) != std::string::npos));
}

bool StorySummary::is_shown(const StoryEvent& event) const {
  return is_wanted(event) && (!event.is_routine || unfolds || !search.empty());
}

std::string StorySummary::to_text() const {
  std::size_t width = 0;
  for (const StoryEvent& event : story.events) {
    width = is_shown(event) ? std::max(width, who(event).size()) : width;
  }
  std::vector<std::string> involved;
  std::ranges::transform(story.involved, std::back_inserter(involved),
                         [&](AgentId id) { return scenario.names().text(id); });
  std::string text = fmt::format("{}: {}\n{}\n", scenario.name, sentence,
                                 involved.empty() ? "" : "Involved: " + listed(involved) + "\n");
  std::size_t folded = 0;
  for (const StoryEvent& event : story.events) {
    if (!is_shown(event)) {
      folded += is_wanted(event) ? 1 : 0;
      continue;
    }
    const char mark = event.is_quoted                           ? '!'
                      : event.mark == StoryEvent::Mark::added   ? '+'
                      : event.mark == StoryEvent::Mark::missing ? '-'
                                                                : ' ';
    text += fmt::format("{} {:>9}  {:{}}  {}\n", mark, story_moment(event.time, scenario),
                        who(event), width, told(event));
    text += event.note.empty() ? "" : fmt::format("{:{}}{}\n", "", width + 17, event.note);
  }
  text += "\n| is a printed line, and ! one that makes the violation.\n";
  text += story.is_compared ? "+ is only in this run, and - only in the one without faults.\n" : "";
  text += folded == 0
              ? ""
              : fmt::format("{} folded; --all shows them.\n", counted(folded, "routine event"));
  for (const std::string& note : story.notes) {
    text += note + "\n";
  }
  return text;
}

Json StorySummary::to_json() const {
  const AgentNames names = scenario.names();
  const auto name = [&](AgentId id) { return names.host(id); };
  Json events = Json::array();
  for (const StoryEvent& event : story.events) {
    if (!is_shown(event)) {
      continue;
    }
    constexpr std::array marks{"same", "added", "missing"};
    events.push_back(json_object(
        scenario.has_robots() ? "time" : "step", in_seconds(event.time), "kind",
        name_of(event.kind), "agent", event.agent == 0 ? Json{} : Json(name(event.agent)), "peers",
        json_list(event.peers, name), "text", event.text, "carried", event.carried, "note",
        event.note, "mark", marks.at(static_cast<std::size_t>(event.mark)), "quoted",
        event.is_quoted, "routine", event.is_routine));
  }
  return json_object("sentence", sentence, "involved", json_list(story.involved, name), "events",
                     std::move(events), "notes", json_list(story.notes));
}

} // namespace covey
