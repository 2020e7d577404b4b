#include "studies/hunt/schedule.hpp"

#include <algorithm>
#include <bit>

namespace covey {
namespace {

/// One trial's draws, one after another.
class RandomStream {
public:
  RandomStream(std::uint64_t seed, std::uint64_t trial)
      : draws_(seed), key_{Purpose::hunt, 0, static_cast<std::uint32_t>(trial),
                           static_cast<std::uint32_t>(trial >> 32U)} {}

  std::uint32_t word() {
    if (used_ == words_.size()) {
      words_ = draws_.words(key_);
      ++key_.step;
      used_ = 0;
    }
    return words_[used_++];
  }

  bool chance(double p) { return word() * 0x1p-32 < p; }

  /// Both ends are included.
  std::uint32_t between(std::uint32_t low, std::uint32_t high) {
    return low + to_index(std::uint64_t{word()} << 32U, high - low + 1);
  }

  /// From 1 to `high`, with every order of magnitude as likely as the next.
  std::uint32_t scale(std::uint32_t high) {
    const std::uint32_t low =
        1U << between(0, static_cast<std::uint32_t>(std::bit_width(high)) - 1);
    return between(low, std::min(2 * low - 1, high));
  }

private:
  Draws draws_;
  DrawKey key_;
  Draws::Words words_{};
  std::size_t used_ = words_.size();
};

/// Draws faults. Bugs hide at all sizes, so each choice mixes the extremes with what lies between.
class FaultGenerator {
public:
  FaultGenerator(const Scenario& scenario, Step until, RandomStream& random)
      : scenario_(scenario), agents_(scenario.agent_count()), until_(until), random_(random) {}

  Fault draw(FaultKind kind) {
    Fault fault{.kind = kind};
    if (kind > FaultKind::pause && kind != FaultKind::partition && kind != FaultKind::jam) {
      const double p = random_.chance(0.5) ? random_.between(1, 100) : random_.scale(100);
      fault.p = random_.chance(0.25) ? 1 : p / 100;
    }
    place_in_time(fault, draw_strength(fault));
    if (kind == FaultKind::jam) {
      fault.target.region = draw_region();
    } else if (kind == FaultKind::partition) {
      fault.groups = {draw_agents()};
    } else if (kind <= FaultKind::liar) {
      fault.target.agents =
          random_.chance(kind <= FaultKind::pause ? 0.1 : 0.4) ? AgentSet{} : draw_agents();
    } else {
      target_links(fault.target);
    }
    return fault;
  }

private:
  /// Returns for how many steps it may hold a message back.
  Step draw_strength(Fault& fault) {
    const Step longest = std::clamp<Step>(until_ / 2, 1, limits::delay_steps / 2);
    switch (fault.kind) {
    case FaultKind::crash:
      fault.keep_state = random_.chance(0.5);
      return 0;
    case FaultKind::false_positive:
    case FaultKind::sensor_stuck:
    case FaultKind::liar: {
      constexpr std::array factors{0.0, 0.5, 1.0, 2.0, -1.0};
      fault.value =
          scenario_.features.front().value * factors.at(random_.between(0, factors.size() - 1)) +
          0.0;
      return 0;
    }
    case FaultKind::burst_loss:
      fault.length = 1 + random_.scale(31);
      return 0;
    case FaultKind::bandwidth:
      fault.bytes = random_.scale(64);
      fault.queue = fault.bytes * (random_.scale(longest) - 1);
      return fault.queue / fault.bytes;
    case FaultKind::delay: {
      const Step most = random_.scale(longest);
      fault.jitter = random_.chance(0.5) ? random_.between(0, most / 2) : 0;
      fault.steps = most - fault.jitter;
      return most;
    }
    case FaultKind::reorder:
      return fault.steps = 1 + random_.scale(longest);
    default:
      return 0;
    }
  }

  /// Runs may be over long before `until`, so early steps get more faults.
  void place_in_time(Fault& fault, Step held) {
    const Step end = until_ > held ? until_ - held : 1;
    const Step horizon = random_.chance(0.5) ? end : random_.scale(end);
    fault.from = random_.chance(0.2) ? 0 : random_.between(0, horizon - 1);
    fault.until = random_.chance(0.15) ? end : fault.from + random_.scale(end - fault.from);
  }

  AgentSet draw_agents() {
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

  void target_links(FaultTarget& target) {
    if (random_.chance(0.45)) {
      return;
    }
    if (random_.chance(0.5)) {
      target.agents = draw_agents();
    } else {
      target.between = {random_.chance(0.5) ? AgentSet{{1, agents_}} : draw_agents(),
                        draw_agents()};
    }
    target.one_way = random_.chance(0.5);
  }

  Region draw_region() {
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

  const Scenario& scenario_;
  std::uint32_t agents_;
  Step until_;
  RandomStream& random_;
};

} // namespace

Step deadline_of(const Scenario& scenario) {
  return std::min(scenario.max_steps, scenario.expect.consensus_by.value_or(never));
}

HuntPlan plan_of(const Scenario& scenario) {
  constexpr Step usual_until = 200;
  HuntPlan plan = scenario.hunt;
  if (plan.kinds.empty()) { // Those that alter no value, which few algorithms are meant to survive.
    plan.kinds = {FaultKind::crash,     FaultKind::pause,      FaultKind::sensor_miss,
                  FaultKind::link_drop, FaultKind::partition,  FaultKind::jam,
                  FaultKind::loss,      FaultKind::burst_loss, FaultKind::duplicate,
                  FaultKind::bandwidth, FaultKind::delay,      FaultKind::reorder};
  }
  if (plan.until == 0) {
    plan.until = std::clamp<Step>(deadline_of(scenario) / 2, 1, usual_until);
  }
  return plan;
}

// A run with every kind at once is so badly broken that subtle bugs never show, so most runs get
// few kinds.
Trial draw_trial(const Scenario& scenario, const HuntPlan& plan, std::uint64_t index) {
  Trial trial{scenario.seed, scenario.faults};
  if (index == 0) {
    return trial;
  }
  RandomStream random{scenario.seed, index};
  FaultGenerator generator{scenario, plan.until, random};
  trial.seed = random.word();
  auto left = static_cast<std::uint32_t>(plan.kinds.size());
  std::uint32_t wanted = random.scale(left);
  for (const FaultKind kind : plan.kinds) {
    if (random.between(1, left--) <= wanted) {
      --wanted;
      for (std::uint32_t count = random.scale(3); count > 0 && trial.faults.size() < limits::faults;
           --count) {
        trial.faults.push_back(generator.draw(kind));
      }
    }
  }
  return trial;
}

AgentSet set_of(const std::vector<AgentId>& agents) {
  AgentSet set;
  for (const AgentId id : agents) {
    if (set.empty() || set.back().last + 1 != id) {
      set.push_back({id, id});
    }
    set.back().last = id;
  }
  return set;
}

double round_chance(double p) { return std::round(p * 100) / 100; }

} // namespace covey
