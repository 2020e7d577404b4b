#include "robot/robot_host.hpp"

#include "model/link/lookahead.hpp"
#include "network/codec.hpp"

namespace covey {

RobotSetup setup_of(const RobotHost::Parts& parts) {
  const pb::Welcome& welcome = parts.welcome;
  WorkerContext& worker = parts.worker;
  require(worker.rules.step_length > Time{},
          "the world's scenario has no robots, and this worker's has");
  return {.plans = worker.options.robots,
          .hosted = {welcome.first(), welcome.first() + worker.options.count - 1},
          .agents = welcome.agents(),
          .rules = for_frames(worker.rules, welcome.period_ms() == 0),
          .networks = worker.fabric ? worker.fabric->networks() : std::vector<NetworkSpec>{},
          .timeout = worker.options.programs.timeout,
          .logs_calls = welcome.logs_calls(),
          .stats = parts.stats,
          .on_wait = [&worker] { worker.on_wait(); }};
}

StepConditions conditions_of(const pb::Turn& order, const WorkerContext& worker) {
  return {order.step(), order.has_faults() ? &worker.rules.faults : nullptr, worker.topology};
}

void send_events(std::vector<ProgramEvent>& events, WorkerContext& worker) {
  constexpr std::size_t most_bytes = 16 * limits::mebibyte; // A step may have millions of calls.
  while (!events.empty()) {
    pb::ToWorld frame;
    auto end = events.begin();
    for (std::size_t bytes = 0; end != events.end() && bytes < most_bytes; ++end) {
      encode(*end, *frame.mutable_programs()->add_events());
      bytes += end->text.size();
    }
    if (!worker.link.socket().send(frame)) { // The world is behind, and they wait.
      return;
    }
    events.erase(events.begin(), end);
  }
}

std::function<void(AgentId, const AgentReply&)> enter_into(pb::Report& report, AgentId first) {
  return [&report, first](AgentId id, const AgentReply& reply) {
    encode(reply, *report.mutable_agents(static_cast<int>(id - first)));
  };
}

} // namespace covey
