#include "model/agent.hpp"

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

std::string controller_failure_text(AgentId id, Step step, std::string_view what) {
  return fmt::format("agent {} failed at step {}: {}", id, step, what);
}

void Agent::fail_controller(Step step) const {
  try {
    throw;
  } catch (const std::bad_alloc&) { // It may well be the others who have taken the memory.
    throw RunError(controller_failure_text(id_, step, OutOfMemory{}.what()));
  } catch (const RobotError&) {
    throw;
  } catch (const std::exception& error) {
    throw ControllerError(controller_failure_text(id_, step, error.what()), error);
  } catch (...) {
    throw ControllerError(controller_failure_text(
        id_, step, "its controller threw something that is no std::exception"));
  }
}

void Agent::fail_position(const Turn& turn) const {
  throw RunError(fmt::format(
      "agent {} is on [{}, {}] at step {}, but the world has it on [{}, {}]; a world may only "
      "grant or deny the move that an agent proposes",
      id_, cell_.x, cell_.y, turn.step, turn.cell_on_record.x, turn.cell_on_record.y));
}

} // namespace covey
