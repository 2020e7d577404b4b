#pragma once

#include <string>
#include <vector>

#include "backends/backend.hpp"
#include "cli/arguments.hpp"
#include "cli/output/json.hpp"

namespace covey {

/// A run's result, with what only the command line knows about it.
struct RunSummary {
  Result result;
  std::string name;
  Backend backend{};
  std::size_t workers = 0;
  double seconds = 0;
  std::string trace;
  std::string report;

  /// Workers that were left behind, faults that never fired, and frames that were refused.
  std::vector<std::string> warnings() const;

  std::string to_text() const;
  boost::json::object to_json() const;
  Exit exit_status() const;
};

} // namespace covey
