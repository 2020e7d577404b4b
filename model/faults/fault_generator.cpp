#include "model/faults/fault_generator.hpp"

#include "model/faults/fault_kind.hpp"

namespace covey {

Fault FaultGenerator::draw(const FaultKind& kind) {
  Fault fault = kind.make();
  if (!kind.info().hunted_with_certainty) {
    const double percent = random_.chance(0.5) ? random_.between(1, 100) : random_.scale(100);
    fault.p = random_.chance(0.25) ? 1 : percent / 100;
  }
  draw_window(fault, kind.draw_settings(*this, fault));
  kind.draw_target(*this, fault);
  return fault;
}

// Runs may be over long before `until`, so early steps get more faults.
void FaultGenerator::draw_window(Fault& fault, Step held) {
  const Step end = until_ > held ? until_ - held : 1;
  const Step horizon = random_.chance(0.5) ? end : random_.scale(end);
  fault.from = random_.chance(0.2) ? 0 : random_.between(0, horizon - 1);
  fault.until = random_.chance(0.15) ? end : fault.from + random_.scale(end - fault.from);
}

AgentSet FaultGenerator::draw_agents() {
  constexpr std::uint32_t most_listed = 64;
  const AgentId one = random_.between(1, agents_);
  if (random_.chance(0.5)) {
    return {{one, one}};
  }
  if (agents_ > most_listed) {
    return {{one, random_.between(one, agents_)}};
  }
  const std::uint64_t chosen = std::uint64_t{random_.word()} << 32U | random_.word();
  std::vector<AgentId> agents;
  for (AgentId id = 1; id <= agents_; ++id) {
    if (id == one || (chosen >> (id - 1) & 1U) != 0) {
      agents.push_back(id);
    }
  }
  return set_of(agents);
}

AgentSet FaultGenerator::draw_agents_or_all(double chance_of_all) {
  return random_.chance(chance_of_all) ? AgentSet{} : draw_agents();
}

FaultTarget FaultGenerator::draw_links() {
  FaultTarget target;
  if (random_.chance(0.45)) {
    return target;
  }
  if (random_.chance(0.5)) {
    target.agents = draw_agents();
  } else {
    target.between = {random_.chance(0.5) ? AgentSet{{1, agents_}} : draw_agents(), draw_agents()};
  }
  target.one_way = random_.chance(0.5);
  return target;
}

Region FaultGenerator::draw_region() {
  const Grid& grid = *scenario_.grid;
  const auto along = [&](std::int32_t side) {
    const auto cells = static_cast<std::uint32_t>(side);
    const std::uint32_t length = random_.between(1, cells);
    const std::uint32_t first = random_.between(0, cells - length);
    return std::pair{static_cast<std::int32_t>(first),
                     static_cast<std::int32_t>(first + length - 1)};
  };
  const auto [left, right] = along(grid.width());
  const auto [top, bottom] = along(grid.height());
  return {{left, top}, {right, bottom}};
}

double FaultGenerator::draw_value() {
  constexpr std::array factors{0.0, 0.5, 1.0, 2.0, -1.0};
  const double factor = factors.at(random_.between(0, factors.size() - 1));
  return scenario_.features.front().value * factor + 0.0; // The sum turns -0 into 0.
}

} // namespace covey
