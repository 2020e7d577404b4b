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

/// What the program throws in place of `std::bad_alloc`.
class OutOfMemory : public std::bad_alloc {
public:
  const char* what() const noexcept override {
    return "there is not enough memory; use fewer agents, a shorter radio.range or fewer "
           "--threads, or raise the limit";
  }
};

/// How a controller failed.
enum class FailureKind : std::uint8_t { unstarted, crash, hang };

/// A controller failed, as it is likely to do again on the same run.
class ControllerError : public RunError {
public:
  explicit ControllerError(const std::string& text, FailureKind failure_kind = FailureKind::crash,
                           bool repeats = true)
      : RunError(text), failure_kind_(failure_kind), repeats_(repeats) {}

  /// Tells of `cause` in other words, and keeps its failing if it has one.
  ControllerError(const std::string& text, const std::exception& cause) : ControllerError(text) {
    if (const auto* known = dynamic_cast<const ControllerError*>(&cause)) {
      failure_kind_ = known->failure_kind_;
      repeats_ = known->repeats_;
    }
  }

  FailureKind failure_kind() const { return failure_kind_; }

  /// False if the clock or a kill from outside had a part in it.
  bool repeats() const { return repeats_ && failure_kind_ != FailureKind::hang; }

private:
  FailureKind failure_kind_;
  bool repeats_;
};

/// A robot failed. The text names its agent.
class RobotError : public ControllerError {
public:
  using ControllerError::ControllerError;
};

} // namespace covey
