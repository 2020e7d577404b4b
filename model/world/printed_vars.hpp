#pragma once

#include "model/scenario.hpp"
#include "util/pattern.hpp"

namespace covey {

/// Turns the lines that programs print into vars, by their groups' patterns.
class PrintedVars {
public:
  /// `scenario` must outlive this.
  explicit PrintedVars(const Scenario& scenario);

  /// The changes that an event makes. Null removes a var.
  Params changes_by(const ProgramEvent& event) const;

private:
  const Scenario& scenario_;
  std::map<std::string, Pattern> patterns_; ///< By their text.
};

} // namespace covey
