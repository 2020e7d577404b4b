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
        Ledger& counts = ledger(order.turn.step);
        const Report report = agent_.act(order.turn, counts);
        answer(Acted{order.slot, report, counts.empty() ? nullptr : &counts});
      },
      [this](const TransmitOrder& order) {
        Transmitted sent;
        agent_.transmit(order.turn, sent.packets, ledger(order.turn.step));
        answer(std::move(sent));
      },
      [this](const StartOrder& order) {
        if (!loop().ending()) {
          answer(Acted{order.slot, agent_.boot(order.boot, order.step)});
        }
      },
  };
}

Ledger& AgentActor::ledger(Step step) {
  if (std::exchange(ledger_step_, step) != step) {
    ledger_.clear();
  }
  return ledger_;
}

} // namespace covey
