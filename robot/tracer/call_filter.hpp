#pragma once

#include <vector>

#include "robot/tracer/registers.hpp"

namespace covey {

/// The seccomp filter, which stops all calls but these.
struct CallFilter {
  /// For this process and its children. Throws `RunError`.
  void install() const;

  std::vector<bool> allowed{}; ///< By number.
  bool allows_private_mmap = false;
  std::vector<Address> unseen_places; ///< A call that returns to one of these.
};

} // namespace covey
