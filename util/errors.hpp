#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace covey {

/// A bad scenario, map, flag or trace. The text gives the place, the cause and the remedy.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Something outside the scenario broke the run: a dead worker, a full disk.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// How a controller failed.
enum class FailureKind : std::uint8_t { unstarted, crash, hang };

/// A controller failed, as it is likely to do again on the same run.
class ControllerError : public RunError {
public:
  explicit ControllerError(const std::string& text, FailureKind failure_kind = FailureKind::crash)
      : RunError(text), failure_kind_(failure_kind) {}

  /// Tells of `cause` in other words, and keeps its failing if it has one.
  ControllerError(const std::string& text, const std::exception& cause) : ControllerError(text) {
    if (const auto* known = dynamic_cast<const ControllerError*>(&cause)) {
      failure_kind_ = known->failure_kind_;
    }
  }

  FailureKind failure_kind() const { return failure_kind_; }

private:
  FailureKind failure_kind_;
};

} // namespace covey
