#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include <poll.h>
#include <sys/types.h>

#include "process/child_process.hpp"
#include "process/shared_memory.hpp"
#include "studies/trial_runner.hpp"
#include "util/descriptors.hpp"
#include "util/errors.hpp"

namespace covey {

/// A forked copy of this process, for runs in which a user's controller may crash or hang.
/// The copy has one thread, and ends with this object or with the thread that made it.
class Sandbox {
public:
  /// How a controller took the copy along.
  struct ControllerFailure {
    FailureKind failure_kind{};
    AgentId agent = 0;
    Step step = 0;
    std::string reason;
  };

  /// `work` runs in the copy, and gives the mark to its `TrialRunner`. Throws `RunError`.
  Sandbox(std::chrono::milliseconds timeout, const std::function<void(CallMark&)>& work);

  /// Waits until one of those `ends` has come, or it is time to ask `over` again.
  static void await(std::span<pollfd> ends);
  pollfd end() const { return {ended_.get(), POLLIN, 0}; }

  /// Whether the work is done or a controller has failed. Throws what the work threw, as an
  /// `InputError` or a `RunError`.
  bool over();

  const std::optional<ControllerFailure>& failure() const { return failure_; }

private:
  struct Status {
    CallMark mark;
    enum : std::uint8_t { working, done, refused, broken } progress = working;
    FixedText<> error;
  };

  void run_in_copy(const std::function<void(CallMark&)>& work);
  bool hangs();
  void blame_controller(FailureKind failure_kind, const std::string& what);

  std::chrono::milliseconds timeout_;
  Shared<Status> status_;
  ChildProcess child_;
  Descriptor ended_ = child_.watch();
  std::pair<std::uint64_t, AgentId> call_;
  std::chrono::steady_clock::time_point looked_at_;
  std::chrono::steady_clock::duration in_call_{};
  std::optional<ControllerFailure> failure_;
};

} // namespace covey
