#pragma once

#include "model/programs.hpp"
#include "util/pattern.hpp"
#include <map>
#include <optional>
#include <string>

namespace covey {

/// Pairs each line that matches one pattern with the next that matches another, and has the same
/// values in its brackets. A cause that is repeated while it waits counts once, from its first
/// time.
class LinePairs {
public:
  struct Cause {
    ProgramEvent line;
    std::string value;
  };

  /// In real time an effect may be seen before its cause, by up to `slack`.
  LinePairs(const std::string& cause, const std::string& effect, Time slack)
      : cause_(cause), effect_(effect), slack_(slack) {}

  /// The cause, and the time of its effect, if this line completes a pair.
  std::optional<std::pair<Cause, Time>> take(const ProgramEvent& line);
  /// Null if none is waiting.
  const Cause* longest_waiting() const {
    return waiting_.empty() ? nullptr : &waiting_.begin()->second;
  }
  std::size_t waiting() const { return waiting_.size(); }
  /// The first line that matched both patterns with one value, or empty.
  const std::string& ambiguous_line() const { return ambiguous_line_; }

private:
  using Place = std::multimap<Time, Cause>::iterator;

  Pattern cause_;
  Pattern effect_;
  Time slack_;
  std::string ambiguous_line_;
  std::multimap<Time, Cause> waiting_;
  std::map<std::string, Place> by_value_;
  std::map<std::string, Time> early_effects_;
};

} // namespace covey
