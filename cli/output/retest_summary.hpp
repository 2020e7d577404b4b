#pragma once

#include "studies/campaign/retest.hpp"
#include "studies/hunt/real_time_check.hpp"
#include "util/json.hpp"

namespace covey {

/// What `covey retest` tells its user.
struct RetestSummary {
  struct One : Retest {
    std::string command; ///< That repeats it today, if it fails.
    std::optional<RealTimeCheck> real_time;
  };

  std::string name; ///< The scenario's.
  AgentNames names;
  std::vector<One> failures;
  double seconds = 0;

  std::size_t count(Retest::Verdict verdict) const;
  std::string to_text() const;
  Json to_json() const;
  std::vector<std::string> warnings() const;
};

} // namespace covey
