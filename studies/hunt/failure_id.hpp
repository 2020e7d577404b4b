#pragma once

#include "model/agent_names.hpp"
#include <string>
#include <string_view>

namespace covey {

/// What a failure's reason says, apart from numbers, names and times. For a program that has
/// exited with an error, its last words count too.
std::string failure_words(std::string_view reason, const AgentNames& names);

/// The same for two failures exactly if they break the same expectation with the same words.
/// Campaigns and `hunt.known` keep these, so the rule must not change.
std::string failure_id(std::string_view expectation, std::string_view words);

} // namespace covey
