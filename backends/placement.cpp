#include "backends/placement.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "util/cores.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

/// Appends the next `agents`, shared evenly among up to `workers`.
void share_out(std::uint64_t agents, std::uint64_t workers, std::vector<AgentRange>& ranges) {
  const AgentId before = ranges.empty() ? 0 : ranges.back().last;
  workers = std::min(workers, agents);
  for (std::uint64_t worker = 0; worker < workers; ++worker) {
    ranges.push_back({before + static_cast<AgentId>(agents * worker / workers) + 1,
                      before + static_cast<AgentId>(agents * (worker + 1) / workers)});
  }
}

std::uint32_t usual_threads(std::uint32_t agents, bool programs) {
  // With fewer built-in agents than this, a thread costs more in waking up than it saves.
  const std::uint32_t agents_per_thread = programs ? 1 : 256;
  const std::uint32_t cores = std::min(usable_cores(), limits::worker_threads);
  return std::clamp(agents / agents_per_thread, 1U, cores);
}

/// A worker's agents take turns on its thread, so in real time each that runs a user's code gets
/// its own: it may be slow. A robot's program never keeps the thread.
void isolate_users_code(const Scenario& scenario, std::vector<AgentRange>& ranges) {
  for (const Group& group : scenario.groups) {
    const ControllerType* type = find_controller(group.controller);
    const bool built_in = group.robot || (type != nullptr && type->built_in);
    share_out(group.count, built_in ? usual_threads(group.count, false) : group.count, ranges);
  }
}

} // namespace

std::vector<AgentRange> place_agents(const Scenario& scenario, const BackendOptions& options) {
  std::vector<AgentRange> ranges;
  for (const Group& group : scenario.groups) {
    if (group.robot && group.robot->command.empty() && !group.has_services() &&
        options.is_on_this_machine()) {
      throw InputError(fmt::format(
          "agent {} runs what its image {} does; use `covey run --backend containers`, "
          "write `rootfs` in place of `image`, or give its group a `command` of this machine",
          group.first, group.image));
    }
  }
  if (options.backend == Backend::direct && scenario.period) {
    throw InputError(fmt::format(
        "the direct backend has no clock, so it cannot run in real time; choose another "
        "--backend{}",
        scenario.has_robots() ? ", or --set clock.virtual=100ms" : ", or --set clock=lockstep"));
  }
  if (options.backend == Backend::direct || options.backend == Backend::by_hand) {
    return ranges;
  }
  const std::uint32_t agents = scenario.agent_count();
  const bool threads = options.backend == Backend::actors;
  if (threads && scenario.period && !options.workers) {
    isolate_users_code(scenario, ranges);
  } else if (options.backend == Backend::containers) {
    // A container has one image and one program, so it serves one group.
    for (const Group& group : scenario.groups) {
      const std::uint64_t share =
          std::uint64_t{options.workers.value_or(agents)} * group.count / agents;
      share_out(group.count, std::max<std::uint64_t>(share, 1), ranges);
    }
  } else {
    const std::uint32_t usual =
        threads ? usual_threads(agents, descriptors_for_programs(scenario) > 0) : agents;
    share_out(agents, options.workers.value_or(usual), ranges);
  }
  const std::uint32_t most = threads ? limits::worker_threads : limits::worker_processes;
  if (ranges.size() > most) {
    throw InputError(fmt::format("this run would start {} {}, and the limit is {}; pass a smaller "
                                 "--workers{}",
                                 ranges.size(), threads ? "threads" : "workers", most,
                                 threads ? ", or --backend processes" : ""));
  }
  return ranges;
}

} // namespace covey
