#pragma once

#include <stdexcept>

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

/// A controller failed, as it is likely to do again on the same run.
class ControllerError : public RunError {
public:
  using RunError::RunError;
};

} // namespace covey
