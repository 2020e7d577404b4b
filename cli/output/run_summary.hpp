#pragma once

#include <string>
#include <vector>

#include "cli/arguments.hpp"
#include "cli/output/json.hpp"
#include "studies/run/session.hpp"

namespace covey {

/// A run's result, with what only the command line knows about it.
struct RunSummary : SessionResult {
  std::string name;
  Backend backend{};
  Time step_length{}; ///< If it has robots, whose users think in times.

  std::string to_text() const;
  Json to_json() const;
  Exit exit_status() const;
};

} // namespace covey
