#include "backends/robot_logs.hpp"

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

RobotLogs::RobotLogs(const Scenario& scenario, const std::string& folder)
    : names_(scenario.names()) {
  for (const Group& group : scenario.groups) {
    for (AgentId id = group.first; group.robot && id < group.first + group.count; ++id) {
      // Its worker keeps to `limits.output`.
      logs_.try_emplace(id, folder, names_.host(id), true,
                        std::numeric_limits<std::streamoff>::max());
    }
  }
}

void RobotLogs::on_snapshot(const Snapshot& snapshot) {
  std::map<AgentId, std::string> texts;
  for (const ProgramEvent& event : snapshot.programs) {
    if (event.kind == ProgramEvent::Kind::output) {
      const std::string service = names_.service(event.agent, event.process);
      texts[event.agent].append(service.empty() ? "" : service + " | ").append(event.text) += '\n';
    }
  }
  for (const auto& [id, text] : texts) {
    try {
      logs_.at(id).add(text);
    } catch (const RunError& error) {
      throw RunError(fmt::format("agent {} {}", id, error.what()));
    }
  }
}

} // namespace covey
