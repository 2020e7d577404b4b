#pragma once

#include "model/time.hpp"
#include "report/report.hpp"
#include "report/story/story_record.hpp"
#include "util/json.hpp"
#include <string>
#include <vector>

namespace covey {

/// One line of a story.
struct StoryEvent {
  enum class Kind : std::uint8_t {
    parting, ///< The run is no longer like the one without faults.
    fault,
    trouble, ///< A crash, a lost link, an exit with an error.
    news,    ///< A start, an assertion, an exit without one.
    line,
    vars,
    frame, ///< Or a controller's message.
    lost,
    disturbed, ///< It came late, twice, or in the place of one that was lost.
    violation,
  };
  /// Beside the run without faults.
  enum class Mark : std::uint8_t { same, added, missing };

  Time time{};
  Kind kind{};
  AgentId agent = 0;
  std::uint32_t process = 0;
  std::vector<AgentId> peers; ///< A frame's receivers, or those that lost it.
  std::string text;           ///< A line, a sentence, or a frame's name.
  std::string carried;
  std::string note; ///< What became of it.
  Mark mark = Mark::same;
  bool is_quoted = false;  ///< By the violation.
  bool is_chatter = false; ///< A bare acknowledgement, or a kernel's own frame.
  bool is_routine = false; ///< It is folded away at first.
  std::string cause;       ///< Of a loss. The note has it too.

  /// Whether it is shown whatever is folded or searched for.
  bool is_framing() const { return kind <= Kind::fault || kind == Kind::violation; }
  bool is_message() const {
    return kind == Kind::frame || kind == Kind::lost || kind == Kind::disturbed;
  }
};

/// What happened in a run, in its order, with what matters set apart from the rest.
struct Story {
  std::vector<StoryEvent> events;
  std::vector<AgentId> involved; ///< The most involved first.
  bool is_compared = false;      ///< With a run without faults.
  std::vector<std::string> notes;
  std::vector<StoryEvent> sound_events; ///< Of the run without faults.
};

Story tell_story(const StoryRecord& record, const RunDetails& details);

std::string_view name_of(StoryEvent::Kind kind);
/// As web/story_view.js reads it.
Json story_data(Story story);

} // namespace covey
