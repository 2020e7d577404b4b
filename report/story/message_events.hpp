#pragma once

#include "report/story/story.hpp"
#include <string>
#include <vector>

namespace covey {

/// An event for each frame and message, in their order. One that was lost tells whether and when it
/// was sent again. `faults` are the run's. If tshark is missing, `notes` get the remedy.
std::vector<StoryEvent> message_events(const StoryRecord& record, const std::vector<Fault>& faults,
                                       std::vector<std::string>& notes);

std::string why_lost(Cause cause);

/// As in "1.250 s", or without robots "step 3".
std::string story_moment(Time time, const Scenario& scenario);

} // namespace covey
