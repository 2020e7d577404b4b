#include "model/direct.hpp"

#include "model/agent.hpp"

namespace covey {

void run_direct(World& world, ControllerSource& controllers) {
  const Scenario& scenario = world.scenario();
  LinkRules rules{Draws{scenario.seed}, scenario.radio, world.faults()};
  std::vector<Agent> agents;
  agents.reserve(world.frame().size());
  while (agents.size() < world.frame().size()) {
    agents.emplace_back(rules, controllers);
  }
  std::vector<Packet> packets;
  while (true) {
    for (const AgentId id : world.prepare_step()) {
      world.booted(id, agents[id - 1].boot(world.boot(id), world.frame().step));
    }
    if (!world.open_step()) {
      return;
    }
    if (rules.faults.revision() != world.faults().revision()) {
      rules.faults = world.faults();
    }
    rules.begin_step(world.frame().step);
    packets.clear();
    for (AgentId id = 1; id <= agents.size(); ++id) {
      agents[id - 1].transmit(world.turn(id), packets, world.step_ledger());
    }
    for (Packet& packet : packets) {
      Agent& receiver = agents[packet.to - 1];
      receiver.accept(std::move(packet));
    }
    for (AgentId id = 1; id <= agents.size(); ++id) {
      world.report(id, agents[id - 1].act(world.turn(id), world.step_ledger()));
    }
    world.close_step();
  }
}

} // namespace covey
