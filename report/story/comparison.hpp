#pragma once

#include "report/story/story.hpp"
#include <optional>
#include <vector>

namespace covey {

/// The first moment at which two runs differ, if they do.
std::optional<Time> parting_of(const StoryRecord& run, const StoryRecord& sound);

/// Marks the events from then on that the sound run lacks, and adds the lines that only it has.
/// Times within a line do not count.
void mark_differences(std::vector<StoryEvent>& events, const std::vector<StoryEvent>& sound,
                      Time parting, Time end);

} // namespace covey
