#include "actors/watchdog.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "model/errors.hpp"

namespace covey {
namespace {

// One probe may still be under way. A worker that is alive has answered the one before it.
constexpr std::uint32_t probes_for_silence = 2;
constexpr std::int64_t fewest_ticks = 4;

} // namespace

bool Watchdog::tick(Step step) {
  if (const auto death = launcher_ != nullptr ? launcher_->find_dead() : std::nullopt) {
    throw RunError(fmt::format("{} {} at step {}", name(death->first), death->how, step));
  }
  for (const auto& [worker, member] : roster_.members()) {
    if (member.disconnected) {
      throw RunError(
          fmt::format("{} was lost at step {}: its connection closed", name(worker), step));
    }
  }
  const std::int64_t deadline =
      std::max(in_ticks(roster_.full() ? deadlines_.answer : deadlines_.join), fewest_ticks);
  if (++idle_ticks_ > deadline) {
    throw RunError(blame(step));
  }
  return idle_ticks_ % std::min<std::int64_t>(deadline / fewest_ticks, 5) == 0;
}

std::string Watchdog::name(WorkerId worker) const {
  const Member* member = roster_.find(worker);
  const std::string agents = member != nullptr && member->count > 1
                                 ? fmt::format("agents {}..{}", worker, worker + member->count - 1)
                                 : fmt::format("agent {}", worker);
  if (launcher_ == nullptr && member == nullptr) {
    return "the worker of " + agents;
  }
  return fmt::format("the worker of {} ({})", agents,
                     launcher_ != nullptr ? launcher_->place_of(worker) : member->endpoint);
}

std::string Watchdog::blame(Step step) const {
  if (!roster_.full()) {
    return fmt::format("{} did not join within {} s; start the missing workers with `covey agent`, "
                       "or raise --join-timeout",
                       name_agents(roster_.vacancies()), in_seconds(deadlines_.join));
  }
  const auto suspicion = [](const auto& entry) {
    const Member& member = entry.second;
    const bool silent = member.unanswered_probes >= probes_for_silence;
    return std::tuple{silent, member.owes_report, member.waits_for.empty()};
  };
  const Member& worst = std::ranges::max_element(roster_.members(), {}, suspicion)->second;
  const double seconds = in_seconds(deadlines_.answer);
  if (worst.unanswered_probes >= probes_for_silence || worst.waits_for.empty()) {
    return fmt::format("{} did not answer within {} s at step {}; it hangs or is cut off, or needs "
                       "a longer --timeout",
                       name(worst.first), seconds, step);
  }
  return fmt::format("{} got no messages from {} within {} s at step {}; check that it can be "
                     "reached at {}, which --advertise sets",
                     name(worst.first), name(worst.waits_for.front()), seconds, step,
                     worst.endpoint);
}

} // namespace covey
