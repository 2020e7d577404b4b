#pragma once

#include "studies/hunt/victims.hpp"

namespace covey {

/// As `SentenceParts` takes them; empty where the fault's own words say as much.
std::string victims_text(const Victims& victims, const Fault& fault, const AgentNames& names);

} // namespace covey
