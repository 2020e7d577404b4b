#pragma once

#include <vector>

#include <exception>

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/typed_event_based_actor.hpp>

#include "model/controller_agent.hpp"

namespace covey {

/// Starts the controller.
struct StartOrder {
  std::size_t slot = 0; ///< Comes back with the answer.
  Step step = 0;
  Boot boot;
};

/// The first half of a turn with peers.
struct TransmitOrder {
  Turn turn;
};

/// The rest of a turn, with what came from the peers.
struct ActOrder {
  std::size_t slot = 0;
  Turn turn;
  std::vector<Packet> packets;
};

struct Transmitted {
  std::vector<Packet> packets;
  MessageStats stats;
};

/// What it points to lives until the agent's next order.
struct Acted {
  std::size_t slot = 0;
  AgentReply reply;
  const MessageStats* stats = nullptr; ///< Null if nothing happened.
};

/// Why an agent's actor has ended. Its monitors get it in their `caf::down_msg`.
struct AgentFailure {
  std::exception_ptr error;
};

} // namespace covey

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::StartOrder)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::TransmitOrder)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::ActOrder)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Transmitted)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::Acted)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(covey::AgentFailure)

namespace covey {

/// Who gives an agent orders. An answer is a message of its own, since one that CAF returns costs a
/// tenth of a step more.
using AgentHost = caf::typed_actor<caf::reacts_to<Acted>, caf::reacts_to<Transmitted>>;

using AgentHandle = caf::typed_actor<caf::reacts_to<ActOrder>, caf::reacts_to<TransmitOrder>,
                                     caf::reacts_to<StartOrder>>;

/// One agent as an actor. It answers its worker's orders, and ends if the agent fails.
class AgentActor final : public AgentHandle::base {
public:
  /// It is `robot`, or without one it runs a controller. All three must outlive the actor.
  AgentActor(caf::actor_config& config, const LinkRules* rules, ControllerSource* controllers,
             Agent* robot);

  behavior_type make_behavior() override;

private:
  AgentHost host() { return caf::actor_cast<AgentHost>(current_sender()); }

  std::optional<ControllerAgent> with_controller_;
  Agent& agent_;
  std::unique_ptr<MessageStats> stats_; ///< Of the last `Acted` that had any.
};

/// What an agent that has ended threw.
std::exception_ptr failure_of(const caf::down_msg& down);

} // namespace covey
