#pragma once

#include <vector>

#include "actors/event_loop.hpp"
#include "model/agent.hpp"

namespace covey {

/// Starts the controller. The answer is `Acted`.
struct StartOrder {
  std::size_t slot = 0; ///< Comes back with the answer.
  Step step = 0;
  Boot boot;
};

/// The first half of a turn with peers. The answer is `Transmitted`.
struct TransmitOrder {
  Turn turn;
};

/// The rest of a turn, with what came from the peers. The answer is `Acted`.
struct ActOrder {
  std::size_t slot = 0;
  Turn turn;
  std::vector<Packet> packets;
};

struct Transmitted {
  std::vector<Packet> packets;
};

/// What it points to lives until the agent's next order.
struct Acted {
  std::size_t slot = 0;
  AgentReply report;
  const MessageStats* stats = nullptr; ///< For the whole turn; null if nothing happened.
};

/// One robot as an actor. It answers its worker's orders.
class AgentActor final : public Actor {
public:
  /// `rules` and `controllers` must outlive the actor.
  AgentActor(caf::actor_config& config, EventLoop& loop, const LinkRules* rules,
             ControllerSource* controllers)
      : Actor(config, loop), agent_(*rules, *controllers) {}

  caf::behavior make_behavior() override;

private:
  /// The ledger of a step.
  MessageStats& stats(Step step);

  Agent agent_;
  MessageStats stats_;
  Step stats_step_ = never;
};

} // namespace covey

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::StartOrder)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::TransmitOrder)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::ActOrder)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Transmitted)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Acted)
