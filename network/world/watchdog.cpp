#include "network/world/watchdog.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "util/durations.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

// One probe may still be under way. A worker that is alive has answered the one before it.
constexpr std::uint32_t probes_for_silence = 2;
constexpr std::int64_t fewest_ticks = 4;
constexpr std::int64_t ticks_per_probe = 5;

bool is_silent(const WorkerRecord& member) {
  return member.unanswered_probes >= probes_for_silence;
}

} // namespace

void Watchdog::tick(Socket& socket) {
  // A socket's queue is bounded, so a worker that does not read gets only so many probes.
  constexpr std::uint32_t most_probes = 200;
  ++idle_ticks_;
  const bool has_stalled =
      idle_ticks_ % std::min(deadline_ticks() / fewest_ticks, ticks_per_probe) == 0;
  pb::ToWorker frame;
  frame.mutable_probe();
  for (auto& [worker, member] : registry_.members()) {
    ++member.silent_ticks;
    const bool is_late = member.silent_ticks % ticks_per_probe == 0;
    if ((has_stalled || is_late) && member.unanswered_probes < most_probes) {
      ++member.unanswered_probes;
      member.send(socket, frame);
    }
  }
}

std::optional<Watchdog::Loss> Watchdog::find_lost(Step step) {
  if (const auto death = launcher_ != nullptr ? launcher_->find_dead() : std::nullopt) {
    return Loss{death->first,
                fmt::format("{} {} at step {}{}{}", name(death->first), death->how, step,
                            death->last_output.empty() ? "" : ": ", death->last_output),
                death->crashed};
  }
  for (const auto& [worker, member] : registry_.members()) {
    if (member.disconnected) {
      return Loss{worker,
                  fmt::format("{} was lost at step {}: its connection closed", name(worker), step)};
    }
  }
  return std::nullopt;
}

std::optional<Watchdog::Loss> Watchdog::find_silent(Step step) const {
  for (const auto& [worker, member] : registry_.members()) {
    if (is_silent(member) && member.silent_ticks > in_ticks(deadlines_.answer)) {
      return Loss{worker, silence_of(worker, step)};
    }
  }
  return std::nullopt;
}

void Watchdog::check_progress(Step step) const {
  if (idle_ticks_ <= deadline_ticks()) {
    return;
  }
  if (!registry_.full()) {
    throw RunError(fmt::format("{} did not join within {} s; start the missing workers with `covey "
                               "agent`, or raise --join-timeout",
                               name_agents(registry_.vacancies()), in_seconds(deadlines_.join)));
  }
  const auto suspicion = [](const auto& entry) {
    const WorkerRecord& member = entry.second;
    return std::tuple{is_silent(member), member.owes.has_value(), member.waits_for.empty()};
  };
  const WorkerRecord& worst = std::ranges::max_element(registry_.members(), {}, suspicion)->second;
  if (is_silent(worst) || worst.waits_for.empty()) {
    throw RunError(silence_of(worst.first, step) +
                   "; it hangs or is cut off, or needs a longer --timeout" +
                   (worst.count > 1 ? ". With a worker for each agent, the one is named" : ""));
  }
  throw RunError(fmt::format("{} got no messages from {} within {} s at step {}; check that it can "
                             "be reached at {}, which --advertise sets",
                             name(worst.first), name(worst.waits_for.front()),
                             in_seconds(deadlines_.answer), step, worst.endpoint));
}

std::string Watchdog::name(WorkerId worker) const {
  const WorkerRecord* member = registry_.find(worker);
  const std::string agents = member != nullptr && member->count > 1
                                 ? fmt::format("agents {}..{}", worker, worker + member->count - 1)
                                 : fmt::format("agent {}", worker);
  if (launcher_ == nullptr && member == nullptr) {
    return "the worker of " + agents;
  }
  return fmt::format("the worker of {} ({})", agents,
                     launcher_ != nullptr ? launcher_->place_of(worker) : member->endpoint);
}

std::int64_t Watchdog::deadline_ticks() const {
  return std::max(in_ticks(registry_.full() ? deadlines_.answer : deadlines_.join), fewest_ticks);
}

std::string Watchdog::silence_of(WorkerId worker, Step step) const {
  return fmt::format("{} did not answer within {} s at step {}", name(worker),
                     in_seconds(deadlines_.answer), step);
}

} // namespace covey
