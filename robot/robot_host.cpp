#include "robot/robot_host.hpp"

#include "network/codec.hpp"

namespace covey {

RobotSetup setup_of(const RobotHost::Parts& parts) {
  const pb::Welcome& welcome = parts.welcome;
  WorkerContext& worker = parts.worker;
  const Time step = worker.rules.step_length;
  require(step.count() > 0, "the world's scenario has no robots, and this worker's has");
  return {.plans = worker.options.robots,
          .hosted = {welcome.first(), welcome.first() + worker.options.count - 1},
          .agents = welcome.agents(),
          .rules = worker.rules,
          .step_length = step,
          .timeout = worker.options.programs.timeout,
          .stats = parts.stats,
          .others = worker.programs,
          .on_wait = [&worker] { worker.on_wait(); }};
}

void send_events(std::vector<ProgramEvent>& events, WorkerContext& worker) {
  if (events.empty()) {
    return;
  }
  pb::ToWorld frame;
  for (const ProgramEvent& event : events) {
    encode(event, *frame.mutable_programs()->add_events());
  }
  if (worker.link.socket().send(frame)) { // Otherwise the world is behind, and they wait.
    events.clear();
  }
}

void add_to_report(RobotAgent& robot, pb::Report::Agent& entry) {
  const std::vector<AgentId> heard = robot.link().take_heard();
  entry.mutable_heard()->Assign(heard.begin(), heard.end());
  entry.set_held(static_cast<std::uint32_t>(robot.link().held()));
  entry.set_air_load(robot.link().take_air_load());
}

} // namespace covey
