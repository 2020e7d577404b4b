#include "actors/agent_actor.hpp"

#include "util/errors.hpp"

namespace covey {

AgentActor::AgentActor(caf::actor_config& config, const LinkRules* rules,
                       ControllerSource* controllers, Agent* robot)
    : AgentHandle::base(config),
      agent_(robot != nullptr ? *robot : with_controller_.emplace(*rules, *controllers)) {
  set_exception_handler([](caf::scheduled_actor*, std::exception_ptr& error) {
    return caf::make_error(caf::sec::runtime_error, AgentFailure{error});
  });
}

AgentHandle::behavior_type AgentActor::make_behavior() {
  return {
      [this](ActOrder& order) {
        for (Packet& packet : order.packets) {
          agent_.accept(std::move(packet));
        }
        MessageStats counts;
        Acted acted{order.slot, agent_.act(order.turn, counts)};
        if (!counts.empty()) {
          stats_ = std::make_unique<MessageStats>(std::move(counts));
          acted.stats = stats_.get();
        }
        send(host(), acted);
      },
      [this](const TransmitOrder& order) {
        Transmitted sent;
        agent_.transmit(order.turn, sent.packets, sent.stats);
        send(host(), std::move(sent));
      },
      [this](const StartOrder& order) {
        send(host(), Acted{order.slot, agent_.boot(order.boot, order.step)});
      },
  };
}

std::exception_ptr failure_of(const caf::down_msg& down) {
  const caf::message& context = down.reason.context();
  return context.match_elements<AgentFailure>()
             ? context.get_as<AgentFailure>(0).error
             : std::make_exception_ptr(
                   RunError("an agent's actor ended: " + caf::to_string(down.reason)));
}

} // namespace covey
