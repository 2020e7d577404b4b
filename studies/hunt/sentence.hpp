#pragma once

#include <string>

#include "studies/hunt/failure.hpp"

namespace covey {

/// What went wrong and after which faults, in one sentence on one line.
std::string failure_sentence(const Failure& failure, const Scenario& scenario);

/// The part of it on what went wrong.
std::string what_failed(const TrialResult& result, const Scenario& scenario);

/// The part of it on one fault.
std::string fault_sentence(const Failure& failure, std::size_t index, const Scenario& scenario);

} // namespace covey
