#include "network/world/welcome.hpp"

#include "network/codec.hpp"
#include "network/network_codec.hpp"
#include "util/clock_id.hpp"

namespace covey {

pb::Welcome welcome_for(const WorkerRecord& member, const World& world, std::uint64_t run) {
  const Scenario& scenario = world.scenario();
  pb::Welcome welcome;
  welcome.set_run(run);
  welcome.set_seal(member.seal);
  welcome.set_first(member.first);
  welcome.set_agents(static_cast<std::uint32_t>(world.snapshot().size()));
  welcome.set_step(world.snapshot().step);
  welcome.set_detail(static_cast<pb::MessageDetail>(world.message_detail()));
  welcome.set_logs_calls(world.logs_calls());
  if (scenario.period) {
    welcome.set_clock_id(steady_clock_id());
  }
  welcome.set_seed(scenario.seed);
  welcome.set_period_ms(scenario.period ? static_cast<std::uint32_t>(scenario.period->count()) : 0);
  welcome.set_virtual_period_ms(static_cast<std::uint32_t>(
      scenario.virtual_period.value_or(std::chrono::milliseconds{}).count()));
  welcome.set_has_other_robots(scenario.robots_among(member.agents()) <
                               scenario.robots_among({1, limits::agents}));
  encode(scenario.radio, *welcome.mutable_radio());
  for (const NetworkSpec& network : scenario.networks) {
    encode(network, *welcome.add_networks());
  }
  return welcome;
}

} // namespace covey
