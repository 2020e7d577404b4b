#include "model/faults/fault_generator.hpp"

#include <fmt/core.h>

#include "model/faults/fault_kind.hpp"
#include "util/numbers.hpp"

namespace covey {

Fault FaultGenerator::draw(const HuntedKind& hunted) {
  const FaultKind& kind = *hunted.kind;
  Fault fault = kind.make();
  fault.step_length = scenario_.spoken_step_length();
  if (hunted.p) {
    fault.p = draw_within(*hunted.p, false);
  } else if (!kind.info().hunted_with_certainty) {
    const double percent = random_.chance(0.5) ? random_.between(1, 100) : random_.scale(100);
    fault.p = random_.chance(0.25) ? 1 : percent / 100;
  }
  fault.network = hunted.network.id != 0 ? hunted.network : draw_network(kind);
  draw_settings(fault, hunted);
  draw_window(fault, hunted);
  if (hunted.length) {
    const auto length = static_cast<Step>(draw_within(*hunted.length, true));
    fault.from.step = hunted.from ? fault.from.step
                                  : std::min(fault.from.step, until_ - std::min(until_, length));
    fault.until.step = fault.from.step + length;
  }
  if (hunted.may_wait_for_disk() && random_.chance(0.5)) {
    begin_at_disk_call(fault, random_.scale(512));
  }
  fault.match = hunted.match;
  if (hunted.target) {
    fault.target = *hunted.target;
    fault.groups = hunted.groups;
  } else {
    kind.draw_target(*this, fault);
  }
  if (!kind.problem(fault).empty()) { // Its drawn and its given settings do not go together.
    fault.p = hunted.p ? hunted.p->low : fault.p / 2;
  }
  return fault;
}

void FaultGenerator::begin_at_disk_call(Fault& fault, std::uint32_t call) const {
  const Step length =
      fault.length ? fault.length->whole_steps() : fault.until.step - fault.from.step;
  fault.when = {.disk_call = call};
  fault.length = {static_cast<double>(length), start_of(length, fault.step_length)};
  fault.from = {};
  fault.until = {std::max<Step>(until_ - std::min(until_, length), 1)};
}

NetworkRef FaultGenerator::draw_network(const FaultKind& kind) {
  const std::vector<NetworkRef> networks = kind.networks_in(scenario_);
  if (networks.empty() || (kind.hits_links() && (networks.size() == 1 || random_.chance(0.5)))) {
    return {};
  }
  return networks[random_.between(0, static_cast<std::uint32_t>(networks.size() - 1))];
}

// Once one key of the kind's own is given, the others keep their defaults, if they have any.
void FaultGenerator::draw_settings(Fault& fault, const HuntedKind& hunted) {
  fault.kind->draw_settings(*this, fault);
  if (std::ranges::none_of(hunted.settings,
                           [](const auto& bounds) { return bounds.has_value(); })) {
    return;
  }
  for (std::size_t i = 0; i < fault.kind->keys().size(); ++i) {
    const FaultKey& key = fault.kind->keys()[i];
    if (const std::optional<HuntedKind::Bounds>& bounds = hunted.settings.at(i)) {
      fault.settings.at(i) = draw_within(*bounds, key.type != FaultKey::Type::number &&
                                                      key.type != FaultKey::Type::vector &&
                                                      key.type != FaultKey::Type::chance);
    } else if (key.example.empty()) {
      fault.settings.at(i) = key.fallback;
    }
  }
}

double FaultGenerator::draw_within(HuntedKind::Bounds bounds, bool whole) {
  if (whole) {
    return random_.between(static_cast<std::uint32_t>(bounds.low),
                           static_cast<std::uint32_t>(bounds.high));
  }
  // A few digits make a sentence that can be read.
  const double value = std::lerp(bounds.low, bounds.high, random_.between(0, 100) / 100.0);
  return std::clamp(parse_number(fmt::format("{:.3g}", value)).value_or(value), bounds.low,
                    bounds.high);
}

// Runs may be over long before `until`, so early steps get more faults.
void FaultGenerator::draw_window(Fault& fault, const HuntedKind& hunted) {
  const Step held = fault.kind->longest_hold(fault);
  const Step end = until_ > held ? until_ - held : 1;
  const Step horizon = random_.chance(0.5) ? end : random_.scale(end);
  fault.from.step = random_.chance(0.2) ? 0 : random_.between(0, horizon - 1);
  fault.from.step =
      hunted.from ? static_cast<Step>(draw_within(*hunted.from, true)) : fault.from.step;
  if (hunted.until) {
    fault.from.step = std::min(fault.from.step, static_cast<Step>(hunted.until->high) - 1);
    fault.until.step = static_cast<Step>(draw_within(
        {std::max(hunted.until->low, fault.from.step + 1.0), hunted.until->high}, true));
    return;
  }
  const Step last = std::max(end, fault.from.step + 1);
  fault.until.step =
      random_.chance(0.15) ? last : fault.from.step + random_.scale(last - fault.from.step);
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
  const double truth = scenario_.features.empty() ? 1 : scenario_.features.front().value;
  return truth * factor + 0.0; // The sum turns -0 into 0.
}

} // namespace covey
