#pragma once

#include "robot/init/outbox.hpp"
#include "util/descriptors.hpp"
#include <string>

namespace covey {

/// The named pipe to which a robot's programs write their assertions. It is held open for writing
/// too, so that it never ends.
class AssertionPipe {
public:
  /// Throws `RunError`.
  AssertionPipe();

  int descriptor() const { return pipe_.get(); }
  /// Passes on the whole lines that have come.
  void read(Outbox& outbox);

private:
  Descriptor pipe_;
  std::string unfinished_;
};

} // namespace covey
