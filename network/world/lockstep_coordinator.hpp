#pragma once

#include "network/world/coordinator.hpp"

namespace covey {

/// Ends a step when every worker has answered.
class LockstepCoordinator final : public Coordinator {
public:
  using Coordinator::Coordinator;

private:
  enum class Phase : std::uint8_t { prepare, boot, open, close };

  /// Goes through the phases until one must wait for workers.
  void on_all_answered() override;
  void send_turns();

  Phase next_ = Phase::prepare;
  std::span<const AgentId> starting_;
  bool nobody_left_ = false;
};

} // namespace covey
