#pragma once

#include "report/story/story.hpp"
#include "util/json.hpp"
#include <string>
#include <vector>

namespace covey {

/// What `covey explain` tells its user.
struct StorySummary {
  const Scenario& scenario;
  std::string sentence;
  Story story;
  bool unfolds = false;
  std::string search;          ///< Only the events that have this text, folded or not.
  std::vector<AgentId> agents; ///< Only theirs; empty for all.

  std::string to_text() const;
  Json to_json() const;

private:
  bool is_wanted(const StoryEvent& event) const;
  bool is_shown(const StoryEvent& event) const;
  std::string who(const StoryEvent& event) const;
};

} // namespace covey
