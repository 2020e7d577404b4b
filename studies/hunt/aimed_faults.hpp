#pragma once

#include <functional>

#include "model/faults/fault_generator.hpp"
#include "model/faults/stages.hpp"
#include "studies/hunt/sighting.hpp"

namespace covey {

/// Draws faults that hit a message which a run has shown, or an agent just as it acts.
class FaultAimer {
public:
  /// All three must outlive this.
  FaultAimer(const Scenario& scenario, const HuntPlan& plan, RandomStream& random);

  /// None if no kind of the plan can be aimed there.
  std::optional<Fault> draw(const Sighting& at);

  /// Drops that message and no other. None if no kind of the plan can.
  std::optional<Fault> lose_only(const Sighting& message);

  /// Drops all from and to its sender, from the next step on. None if no kind of the plan can.
  std::optional<Fault> cut_sender_off(const Sighting& message);

  /// Loses some of what is sent from that frame on. None if no kind of the plan can.
  std::optional<Fault> lose_some_from(const Sighting& frame);

  enum class Cut : std::uint8_t { both_ways, outgoing, incoming, pause };
  /// Cuts an agent off for that many steps. None if no kind of the plan can.
  std::optional<Fault> cut_off(AgentId agent, Cut cut, Step from, Step length);

  /// Cuts the power just before that call on the disk. None if no kind of the plan can.
  std::optional<Fault> cut_power_at(const Sighting& call, OutageFault::Unsynced fate);

private:
  std::optional<Fault> drop_all(FaultTarget target, const std::function<bool(Fault&)>& set_times);
  const HuntedKind* draw_kind();
  FaultTarget draw_links(const Sighting& at);
  bool aim_at_agent(const Sighting& at, Fault& fault);
  bool aim_at_links(const Sighting& at, Fault& fault);
  bool set_link_window(Fault& fault, const Sighting& at, bool is_long, bool is_after);
  bool set_window(Fault& fault, Step from, bool is_long);

  const Scenario& scenario_;
  const HuntPlan& plan_;
  RandomStream& random_;
  FaultGenerator generator_;
};

} // namespace covey
