#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include <sys/types.h>

#include "util/json.hpp"

namespace covey::test {

using Words = std::vector<std::string>;

/// What a process left behind.
struct ProcessResult {
  int status = 0; ///< Negative for a signal.
  std::string out;
  std::string err;

  Json json() const;

  /// One entry of that: a string as it is, and anything else as JSON.
  std::string operator[](const char* key) const;
};

/// A child in a process group of its own, which is killed with this object.
class Process {
public:
  explicit Process(Words command);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  pid_t id() const { return id_; }

  /// Waits until standard error holds `text`, and returns the rest of that line.
  std::string await_line(const std::string& text);

  /// Waits until the process, and all that share its output, have ended.
  ProcessResult finish();

  /// Its child processes.
  std::vector<pid_t> children() const;

  /// The child that hosts an agent alone, or 0.
  pid_t worker_of(int agent) const;

private:
  /// False once both outputs have ended.
  bool read_more();

  pid_t id_ = 0;
  bool reaped_ = false;
  std::array<int, 2> outputs_{};
  ProcessResult result_;
};

/// A command line for the program under test.
Words covey_with(Words words);

/// The same through `sh -c SCRIPT`, in which "$@" stands for it.
Words in_shell(const std::string& script, const Words& command);

inline ProcessResult run_to_end(Words command) { return Process{std::move(command)}.finish(); }

/// Waits for something that cannot be waited on directly. Throws after a minute.
void eventually(const std::function<bool()>& condition);

/// Whether a process runs. A zombie does not.
bool alive(pid_t process);

/// A loopback address that only this test process uses, so that its ports are free.
std::string own_host(int number = 1);

/// The paper's scenario without an end.
Words endless(Words words);

/// The step that a run with this control address has reached.
int step_of(const std::string& control);

} // namespace covey::test
