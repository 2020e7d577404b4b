#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace covey {

/// Who a thread of a service takes itself to be. To the kernel it is always the robot's root, since
/// an ordinary user's robot has no other, and a run must not depend on who makes it.
struct Identity {
  /// The real, the effective and the saved one.
  using Ids = std::array<std::uint32_t, 3>;

  std::uint32_t user() const { return users[1]; }
  std::uint32_t group() const { return groups[1]; }

  Ids users{};
  Ids groups{};
  std::vector<std::uint32_t> memberships;
  bool was_root = true;      ///< When its program began.
  bool keeps_rights = false; ///< Those of root, though it has become another user.
};

} // namespace covey
