#include "backends/call_logs.hpp"

#include <cstring>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

CallLogs::CallLogs(const Scenario& scenario, const std::string& folder) {
  if (!scenario.has_robots()) {
    throw InputError("--strace records the calls of unmodified programs, and no group has a "
                     "`command`; remove it");
  }
  if (!scenario.virtual_period) {
    throw InputError("--strace needs virtual time, where Covey stops each call; add --set "
                     "clock.virtual=100ms, or put strace into the robot's `command`");
  }
  std::error_code ignored; // Opening a file tells why.
  std::filesystem::create_directories(folder, ignored);
  const AgentNames names = scenario.names();
  for (AgentId id = 1; id <= scenario.agent_count(); ++id) {
    if (!scenario.is_robot(id)) {
      continue;
    }
    paths_[id] = fmt::format("{}/{}.strace", folder, names.host(id));
    if (!std::ofstream{paths_[id]}) {
      throw InputError(fmt::format("--strace {}: {}; name a folder that you can write to", folder,
                                   std::strerror(errno)));
    }
  }
}

void CallLogs::on_snapshot(const Snapshot& snapshot) {
  constexpr Time second = std::chrono::seconds{1};
  std::map<AgentId, std::string> texts;
  for (const ProgramEvent& call : snapshot.calls) {
    texts[call.agent] +=
        fmt::format("{}.{:09} {}\n", call.time / second, (call.time % second).count(), call.text);
  }
  for (const auto& [id, text] : texts) {
    if (!(std::ofstream{paths_.at(id), std::ios::app} << text << std::flush)) {
      throw RunError(fmt::format("cannot write {}: {}", paths_.at(id), std::strerror(errno)));
    }
  }
}

} // namespace covey
