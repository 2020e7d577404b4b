#pragma once

#include "report/story/story.hpp"
#include <string>

namespace covey {

/// Finds the robots that are involved, and folds away what says little: bare acknowledgements,
/// repeats, and what went as it does without faults. `at_fault` and `subject` are the violation's
/// robots and its value in brackets, if any.
void fold_story(Story& story, const std::vector<AgentId>& at_fault, const std::string& subject,
                const Scenario& scenario);

} // namespace covey
