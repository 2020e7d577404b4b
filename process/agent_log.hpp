#pragma once

#include <fstream>
#include <string>
#include <string_view>

#include "model/basics.hpp"
#include "model/limits.hpp"

namespace covey {

/// What one agent's program writes to standard error. The file is made when there is something.
class AgentLog {
public:
  /// Without a folder only the tail is kept. `fresh` removes an earlier run's file.
  AgentLog(const std::string& folder, const std::string& name, bool fresh,
           std::streamoff most_bytes = limits::log_bytes);

  /// One that passes all on to this process's standard error.
  static AgentLog on_standard_error();

  /// Throws `RunError` if the file cannot be written.
  void add(std::string_view text);

  /// The last lines and the file's name, to follow an error. Empty if there is nothing.
  std::string tail_for_error() const;

private:
  std::string path_;
  std::streamoff most_bytes_;
  std::ofstream file_;
  std::string tail_;
  bool passes_on_ = false;
};

} // namespace covey
