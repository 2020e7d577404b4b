#include "report/story/folding.hpp"

#include "report/story/message_events.hpp"
#include "util/pattern.hpp"
#include <algorithm>
#include <fmt/format.h>
#include <map>
#include <set>

namespace covey {
namespace {

using EventKind = StoryEvent::Kind;

/// Whether it has that as a word of its own.
bool mentions(std::string_view text, std::string_view word) {
  const auto is_joined = [&](std::size_t at) {
    return at < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '-');
  };
  for (std::size_t at = 0; !word.empty() && (at = text.find(word, at)) != std::string_view::npos;
       ++at) {
    if (!is_joined(at - 1) && !is_joined(at + word.size())) {
      return true;
    }
  }
  return false;
}

/// Those at fault, then those that the faults hit, and then those that print otherwise.
std::vector<AgentId> involved_in(const std::vector<StoryEvent>& events, std::vector<AgentId> agents,
                                 const std::string& subject) {
  constexpr std::size_t most_at_fault = 4;
  constexpr std::size_t most_involved = 6;
  agents.resize(std::min(agents.size(), most_at_fault));
  const auto add = [&](AgentId id) {
    if (id != 0 && agents.size() < most_involved && std::ranges::count(agents, id) == 0) {
      agents.push_back(id);
    }
  };
  const auto add_from = [&](auto is_telling) {
    for (const StoryEvent& event : events) {
      if (is_telling(event)) {
        add(event.agent);
        add(event.peers.size() == 1 ? event.peers.front() : 0);
      }
    }
  };
  add_from([&](const StoryEvent& event) {
    return event.kind == EventKind::line && mentions(event.text, subject);
  });
  add_from([](const StoryEvent& event) { return event.kind == EventKind::fault; });
  add_from([](const StoryEvent& event) {
    return !event.is_chatter && (event.kind == EventKind::lost || event.kind == EventKind::trouble);
  });
  if (subject.empty()) {
    add_from([](const StoryEvent& event) {
      return !event.is_message() && event.mark != StoryEvent::Mark::same;
    });
  }
  return agents;
}

class Folder {
public:
  Folder(Story& story, const std::string& subject) : story_(story), subject_(subject) {
    const auto turn = std::ranges::find_if(story.events, [&](const StoryEvent& event) {
      return story.is_compared ? event.kind == EventKind::parting
                               : event.kind <= EventKind::fault || event.kind == EventKind::lost;
    });
    turn_ = turn == story.events.end() ? Time::max() : turn->time;
    is_terse_ = std::ranges::count_if(story.events, [](const StoryEvent& event) {
                  return !event.is_message();
                }) <= 30;
    has_few_losses_ = std::ranges::count(story.events, EventKind::lost, &StoryEvent::kind) <= 3;
  }

  void fold(const Scenario& scenario) {
    std::vector<StoryEvent*> shown;
    for (StoryEvent& event : story_.events) {
      event.is_routine = worth_of(event) == Worth::routine;
      if (!event.is_routine) {
        shown.push_back(&event);
      }
    }
    fold_repeats(shown, scenario);
    // What is worth least goes first, and of that what is furthest from the turn and from the end.
    constexpr std::size_t most_shown = 70;
    std::erase_if(shown, [](const StoryEvent* event) { return event->is_routine; });
    std::ranges::stable_sort(
        shown, {}, [&, end = story_.events.back().time](const StoryEvent* event) {
          return std::pair{
              worth_of(*event),
              std::min(std::chrono::abs(event->time - std::min(turn_, end)), end - event->time)};
        });
    for (StoryEvent* event : std::span{shown}.subspan(std::min(shown.size(), most_shown))) {
      event->is_routine = worth_of(*event) != Worth::essential;
    }
  }

private:
  enum class Worth : std::uint8_t { essential, high, some, low, routine };

  bool is_involved(AgentId id) const {
    return story_.involved.empty() || std::ranges::count(story_.involved, id) > 0;
  }
  bool is_on_subject(const StoryEvent& event) const {
    return mentions(event.is_message() ? event.carried : event.text, subject_);
  }

  /// What the run without faults did about other things than the violation's.
  bool is_aside(const StoryEvent& event) const {
    return event.mark == StoryEvent::Mark::missing && !subject_.empty() && !is_on_subject(event);
  }

  Worth worth_of(const StoryEvent& event) const {
    if (event.is_quoted || event.is_framing()) {
      return Worth::essential;
    }
    if (event.is_chatter) {
      return event.kind == EventKind::lost && has_few_losses_ ? Worth::high : Worth::routine;
    }
    const bool differs = event.mark != StoryEvent::Mark::same;
    const bool is_near = is_involved(event.agent) &&
                         (event.peers.empty() || std::ranges::any_of(event.peers, [&](AgentId id) {
                            return is_involved(id);
                          }));
    if (story_.is_compared && event.is_message() && event.time < turn_ && !is_on_subject(event)) {
      return Worth::routine; // The run without faults has borne it.
    }
    if (event.kind == EventKind::frame) {
      return is_near && is_on_subject(event) ? Worth::some
             : is_near && differs            ? Worth::low
                                             : Worth::routine;
    }
    if (is_on_subject(event) ||
        (is_near && (event.kind == EventKind::lost || event.kind == EventKind::trouble))) {
      return Worth::high;
    }
    if (differs || event.is_message() || event.kind == EventKind::trouble) {
      return is_near ? Worth::some : Worth::low;
    }
    return is_terse_ ? Worth::some : is_near ? Worth::low : Worth::routine;
  }

  /// Events are alike if they differ only in numbers. Of a row of them before the turn the last two
  /// stay, and of one after it the first two and the last. One that is the very same as the one
  /// before it is only counted.
  void fold_repeats(const std::vector<StoryEvent*>& shown, const Scenario& scenario) const {
    static const Pattern numbers{R"(0x[0-9a-f]+|\d+)"};
    std::map<std::tuple<EventKind, StoryEvent::Mark, bool, bool, AgentId, std::vector<AgentId>,
                        std::string>,
             std::vector<StoryEvent*>>
        rows;
    for (StoryEvent* event : shown) {
      if (worth_of(*event) != Worth::essential) {
        rows[{event->kind, event->mark, event->time >= turn_, is_on_subject(*event),
              is_aside(*event) ? 0 : event->agent, event->peers,
              numbers.erased_from(event->text + event->cause +
                                  (event->carried.size() < 40 ? event->carried : ""))}]
            .push_back(event);
      }
    }
    for (const auto& [key, row] : rows) {
      const bool are_same =
          std::ranges::all_of(row, [&first = *row.front()](const StoryEvent* event) {
            return event->text == first.text && event->carried == first.carried;
          });
      const bool is_after = row.front()->time >= turn_;
      const bool is_brief = (are_same && row.front()->is_message()) || is_aside(*row.front());
      const std::size_t head = is_brief ? 1 : is_after ? 2 : 0;
      const std::size_t tail = is_brief ? 0 : is_after ? 1 : 2;
      if (row.size() <=
          head + tail + (row.front()->is_message() || is_brief || !is_terse_ ? 0 : 4)) {
        continue;
      }
      const std::span<StoryEvent* const> hidden =
          std::span{row}.subspan(head, row.size() - head - tail);
      std::ranges::for_each(hidden, [](StoryEvent* event) { event->is_routine = true; });
      std::string& note = row[std::max<std::size_t>(head, 1) - 1]->note;
      if (head > 0) {
        note += fmt::format("{}({} more like it, up to {}, in the folds.)", note.empty() ? "" : " ",
                            hidden.size(), story_moment(hidden.back()->time, scenario));
      }
    }
  }

  Story& story_;
  const std::string& subject_;
  Time turn_{}; ///< Of the first thing that went wrong.
  bool is_terse_ = false;
  bool has_few_losses_ = false;
};

} // namespace

void fold_story(Story& story, const std::vector<AgentId>& at_fault, const std::string& subject,
                const Scenario& scenario) {
  story.involved = involved_in(story.events, at_fault, subject);
  Folder{story, subject}.fold(scenario);
}

} // namespace covey
