#pragma once

#include <utility>

#include "model/turn.hpp"

namespace covey {

/// Throws `RunError` unless an agent with that steering may give it.
void check_command(const MotionCommand& command, Steering steering);

/// What a controller has sent, saved and reported, from the call that gave it until it takes
/// effect.
class ActionEffects {
public:
  /// Whether a controller has left anything for `take`.
  static bool any_in(const Action& action) {
    return !action.outbox.empty() || !action.disk.empty() || !action.vars.empty() ||
           action.command || (action.broadcast && !action.broadcast->body.empty());
  }

  /// Checks all that against the limits, and takes it. Throws `RunError`.
  void take(Action& action, std::uint32_t agents, Steering steering);

  /// Enters the bodies that the controller gets into the step's hash.
  void hear(std::span<const Message> inbox);

  /// The messages that wait for the next step.
  std::vector<Outgoing>& outbox() { return outbox_; }

  /// What has changed since the last call. It lives until the next.
  const ReplyExtras& take_extras() { return told_ = std::exchange(untold_, {}); }

private:
  void take_payload(Payload& payload, std::string_view what, AgentId other);

  std::vector<Outgoing> outbox_;
  Params vars_;
  std::string last_body_; ///< These two are known to be compact JSON, and often come again.
  std::string last_disk_;
  ReplyExtras untold_;
  ReplyExtras told_;
};

} // namespace covey
