#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include <unistd.h>

#include "model/scenario.hpp"
#include "process/child_end.hpp"
#include "util/descriptors.hpp"

namespace covey {

struct ChildOptions {
  std::array<int, 3> stdio{-1, -1, -1}; ///< Its input, output and error. -1 keeps this process's.
  std::vector<std::string> environment; ///< NAME=VALUE words, added to this process's.

  /// A process group of its own, so that all that it starts ends with it. Otherwise it stays in
  /// this one's, so that Ctrl-Z stops it too. It then ignores Ctrl-C, which is for this process to
  /// act on, and ends with the thread that started it.
  bool own_group = true;

  /// Without address randomisation, where that is allowed. The processor predicts the branches of
  /// many copies far better if they lie at the same addresses.
  bool has_fixed_addresses = false;
};

/// An interpreter in this process has its own way to be copied.
inline pid_t (*fork_process)() = fork;

/// The one way to start and watch a child. It outlives neither this object nor this process, even
/// after a SIGKILL. It is reaped only with this object, so its number stays its own until then.
class ChildProcess {
public:
  /// Runs a program, never through a shell. Throws `std::system_error` if that cannot be started.
  ChildProcess(const ExecCommand& program, const ChildOptions& options);

  /// Runs `work` in a copy of this process, which has only the calling thread, and ends with that.
  /// `work` must not throw. Throws `std::system_error`.
  explicit ChildProcess(const std::function<void()>& work);

  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  pid_t id() const { return id_; }

  /// None while it runs.
  std::optional<ChildEnd> end() const;

  ChildEnd wait() const;

  /// The same, but not beyond `deadline`.
  std::optional<ChildEnd> wait_until(std::chrono::steady_clock::time_point deadline) const;

  /// A descriptor that becomes readable when it ends. It is -1 on a kernel before 5.3.
  Descriptor watch() const;

  /// Sends SIGKILL, without waiting.
  void kill() const;

private:
  pid_t id_ = 0;
  std::optional<Pipe> kill_switch_; ///< For a child with its own group.
};

} // namespace covey
