#pragma once

#include "cli/arguments.hpp"
#include "cli/output/json.hpp"
#include "studies/plan/plan.hpp"

namespace covey {

/// What `covey plan` tells its user.
struct PlanSummary : PlanResult {
  Step within = 0;
  PlanGoal goal;

  std::string to_text() const;
  Json to_json() const;

  /// Notes what makes the result mean less than it seems to.
  void mention_doubts() const;

  Exit exit_status() const {
    return interrupted ? Exit::interrupted : answer() ? Exit::success : Exit::failed;
  }

private:
  std::string headline() const;
};

} // namespace covey
