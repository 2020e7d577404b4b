#pragma once

#include <map>
#include <vector>

#include "model/programs.hpp"

namespace covey {

/// Joins the pieces of what programs print into lines.
class LineJoiner {
public:
  /// Appends to `out` the lines that an event completes, and the event itself unless it is output.
  void add(const ProgramEvent& event, std::vector<ProgramEvent>& out);

  /// Appends the lines that have no end yet.
  void finish(std::vector<ProgramEvent>& out);

private:
  std::map<std::pair<AgentId, std::uint32_t>, ProgramEvent> unfinished_; ///< By agent and process.
};

} // namespace covey
