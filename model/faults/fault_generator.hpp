#pragma once

#include "model/faults/random_stream.hpp"
#include "model/scenario.hpp"

namespace covey {

/// Draws a hunt's faults. Bugs hide at all sizes, so each choice mixes the extremes with what lies
/// between.
class FaultGenerator {
public:
  /// For faults that are over by step `until`. `scenario` and `random` must outlive this.
  FaultGenerator(const Scenario& scenario, Step until, RandomStream& random)
      : scenario_(scenario), agents_(scenario.agent_count()), until_(until), random_(random) {}

  Fault draw(const HuntedKind& hunted);
  /// Makes a fault that has a window last as long, from a robot's call of that number on its disk.
  void begin_at_disk_call(Fault& fault, std::uint32_t call) const;

  RandomStream& random() { return random_; }
  const Scenario& scenario() const { return scenario_; }
  bool has_frames() const { return scenario_.has_robots(); }

  /// The most steps for which a fault should hold a message back.
  Step longest_hold() const { return std::clamp<Step>(until_ / 2, 1, limits::delay_steps / 2); }

  /// One agent, or several.
  AgentSet draw_agents();

  /// The same, or with that chance the empty set, which targets all.
  AgentSet draw_agents_or_all(double chance_of_all);

  /// All links, those of some agents, or those between two sets.
  FaultTarget draw_links();

  Region draw_region();

  /// A multiple of the first feature's value, as a wrong reading or a lie might be.
  double draw_value();

private:
  NetworkRef draw_network(const FaultKind& kind);
  void draw_window(Fault& fault, const HuntedKind& hunted);
  void draw_settings(Fault& fault, const HuntedKind& hunted);
  double draw_within(HuntedKind::Bounds bounds, bool whole);

  const Scenario& scenario_;
  std::uint32_t agents_;
  Step until_;
  RandomStream& random_;
};

} // namespace covey
