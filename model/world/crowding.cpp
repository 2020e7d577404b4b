#include "model/world/crowding.hpp"

#include "model/limits.hpp"
#include "model/world/world.hpp"
#include "util/errors.hpp"

namespace covey {

void refuse_crowded_start(const Scenario& scenario) {
  const std::uint64_t agents = scenario.agent_count();
  if (agents * (agents - 1) <= limits::contacts_per_step) {
    return;
  }
  World world{scenario, {}, false};
  world.prepare_step();
  try {
    if (world.check_step()) {
      world.open_step();
    }
  } catch (const RunError& error) {
    throw InputError(scenario.name + ": " + error.what());
  }
}

} // namespace covey
