#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include <sys/types.h>

#include "model/scenario.hpp"
#include "process/agent_log.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// A user's program, talked to a line at a time. Neither it nor what it starts outlives this
/// object, or this process. Errors are `RunError`s that go on from the program's name.
class LineProcess {
public:
  LineProcess(const ExecCommand& program, AgentLog log);
  ~LineProcess();
  LineProcess(const LineProcess&) = delete;
  LineProcess& operator=(const LineProcess&) = delete;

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
  class Descriptor {
  public:
    Descriptor() = default;
    ~Descriptor() { reset(); }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    void reset(int number = -1);
    int get() const { return number_; }

  private:
    int number_ = -1;
  };

  struct Pipe {
    Pipe();
    Descriptor read;
    Descriptor write;
  };

  /// Moves what bytes it can within `wait`. False if nothing happened.
  bool pump(std::chrono::milliseconds wait);

  [[noreturn]] void fail_ended();
  [[noreturn]] void fail_silent(std::chrono::milliseconds timeout);

  AgentLog log_;
  Pipe input_; ///< Its read end stays open here too, so that a write never raises SIGPIPE.
  Pipe output_;
  Pipe errors_;
  Pipe tripwire_;
  pid_t id_ = 0;
  std::string_view unsent_;
  std::string received_;
  std::string answer_;
};

} // namespace covey
