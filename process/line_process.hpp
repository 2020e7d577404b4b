#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "model/scenario.hpp"
#include "process/agent_log.hpp"
#include "process/child_process.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// A user's program, talked to a line at a time. Neither it nor what it starts outlives this
/// object, or this process. Errors are `RunError`s that go on from the program's name.
class LineProcess {
public:
  LineProcess(const ExecCommand& program, AgentLog log);

  /// Sends a line and returns the answer, which lives until the next call. `on_wait` is called
  /// several times a second while the program keeps it waiting.
  std::string_view ask(std::string_view request, std::chrono::milliseconds timeout,
                       const std::function<void()>& on_wait);

  /// A line that it printed unasked, if one comes within `wait`.
  std::optional<std::string> take_line(std::chrono::milliseconds wait);

  /// Tells it that no more will come.
  void close_input() { input_.write.reset(); }

  /// Waits until it has closed its outputs, but not beyond `deadline`.
  void await_end(std::chrono::steady_clock::time_point deadline);

  const AgentLog& log() const { return log_; }

  /// How many descriptors one child takes here.
  static constexpr std::size_t descriptors = 7;

private:
  /// Moves what bytes it can within `wait`. False if nothing happened.
  bool transfer(std::chrono::milliseconds wait);

  [[noreturn]] void fail_ended();
  [[noreturn]] void fail_silent(std::chrono::milliseconds timeout);

  AgentLog log_;
  Pipe input_; ///< Its read end stays open here too, so that a write never raises SIGPIPE.
  Pipe output_;
  Pipe errors_;
  ChildProcess child_;
  std::string_view unsent_;
  std::string received_;
  std::string answer_;
};

} // namespace covey
