#include "actors/agent_actor.hpp"

#include <utility>

namespace covey {

caf::behavior AgentActor::make_behavior() {
  return {
      [this](ActOrder& order) {
        if (loop().ending()) {
          return;
        }
        for (Packet& packet : order.packets) {
          agent_.accept(std::move(packet));
        }
        MessageStats& counts = stats(order.turn.step);
        const AgentReply report = agent_.act(order.turn, counts);
        answer(Acted{order.slot, report, counts.empty() ? nullptr : &counts});
      },
      [this](const TransmitOrder& order) {
        Transmitted sent;
        agent_.transmit(order.turn, sent.packets, stats(order.turn.step));
        answer(std::move(sent));
      },
      [this](const StartOrder& order) {
        if (!loop().ending()) {
          answer(Acted{order.slot, agent_.boot(order.boot, order.step)});
        }
      },
  };
}

MessageStats& AgentActor::stats(Step step) {
  if (std::exchange(stats_step_, step) != step) {
    stats_.clear();
  }
  return stats_;
}

} // namespace covey
