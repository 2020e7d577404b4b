#include "actors/agent_actor.hpp"

#include "util/errors.hpp"

namespace covey {

AgentActor::AgentActor(caf::actor_config& config, const LinkRules* rules,
                       ControllerSource* controllers)
    : AgentHandle::base(config), agent_(*rules, *controllers) {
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
        MessageStats& counts = stats_of(order.turn.step);
        const AgentReply reply = agent_.act(order.turn, counts);
        return Acted{order.slot, reply, counts.empty() ? nullptr : &counts};
      },
      [this](const TransmitOrder& order) {
        Transmitted sent;
        agent_.transmit(order.turn, sent.packets, stats_of(order.turn.step));
        return sent;
      },
      [this](const StartOrder& order) {
        return Acted{order.slot, agent_.boot(order.boot, order.step)};
      },
  };
}

MessageStats& AgentActor::stats_of(Step step) {
  if (std::exchange(stats_step_, step) != step) {
    stats_.clear();
  }
  return stats_;
}

std::exception_ptr failure_of(const caf::down_msg& down) {
  const caf::message& context = down.reason.context();
  return context.match_elements<AgentFailure>()
             ? context.get_as<AgentFailure>(0).error
             : std::make_exception_ptr(
                   RunError("an agent's actor ended: " + caf::to_string(down.reason)));
}

} // namespace covey
