#include "network/world/realtime_coordinator.hpp"

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

void RealtimeCoordinator::on_all_answered() {
  if (!booting_) {
    booting_ = true;
    send_boots(prepare_step());
  } else if (!due_ && (launcher() == nullptr || !launcher()->busy())) {
    due_ = start_ = std::chrono::steady_clock::now();
    open_step();
  } else if (world().is_closing()) {
    world().close_step();
  }
}

void RealtimeCoordinator::on_alarm() {
  read();
  if (done()) {
    return;
  }
  count_deadlines();
  world().close_step();
  if (done()) {
    return;
  }
  const std::span<const AgentId> returning = prepare_step();
  to_boot_.insert(returning.begin(), returning.end());
  open_step();
}

void RealtimeCoordinator::open_step() {
  if (!world().check_step()) {
    return;
  }
  world().open_step();
  // A world that was held up goes on from now, and does not rush through the steps it lost.
  // But robots' clocks have gone on, so it keeps to those.
  const auto period = world().scenario().period.value();
  const Instant now = std::chrono::steady_clock::now();
  const bool restarts = now - due_.value() > period / 2 && !world().scenario().has_robots();
  due_ = (restarts ? now : due_.value()) + period;
  kill_crashed_workers();
  for (auto& [worker, member] : registry().members()) {
    on_ready(member);
  }
}

void RealtimeCoordinator::on_ready(WorkerRecord& member) {
  if (!due_ || member.owes || member.answered_at == world().snapshot().step) {
    return;
  }
  const auto first = to_boot_.lower_bound(member.first);
  const auto last = to_boot_.lower_bound(member.first + member.count);
  if (first == last) {
    send_turn(member);
    return;
  }
  const std::vector<AgentId> ids{first, last};
  to_boot_.erase(first, last);
  send_boots(ids);
}

void RealtimeCoordinator::count_deadlines() {
  const Snapshot& snapshot = world().snapshot();
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    if (snapshot.status[i] == Status::running) {
      const WorkerRecord* host = registry().find(registry().hosts()[i]);
      world().account().timing().count_deadline(snapshot.peer(i).id,
                                                host == nullptr || host->answered != snapshot.step);
    }
  }
}

void RealtimeCoordinator::check_workers() {
  if (!due_) {
    const bool only_launcher_busy = booting_ && all_answered();
    if (only_launcher_busy) {
      watchdog().note_progress();
    }
    const bool ready = only_launcher_busy && !launcher()->busy(); // Before looking for failures.
    Coordinator::check_workers();
    if (ready) {
      on_all_answered();
    }
    return;
  }
  read(); // A worker's last frame may say why it has ended.
  const Step step = world().snapshot().step;
  while (const std::optional<Watchdog::Loss> loss = watchdog().find_lost(step)) {
    leave_behind(loss->worker, loss->what);
  }
  while (const std::optional<Watchdog::Loss> loss = watchdog().find_silent(step)) {
    pb::ToWorker frame;
    frame.mutable_stop()->set_failed(true);
    frame.mutable_stop()->set_reason(loss->what);
    registry().members().at(loss->worker).send(socket(), frame);
    leave_behind(loss->worker, loss->what);
  }
}

void RealtimeCoordinator::leave_behind(WorkerId worker, const std::string& why) {
  if (left_behind_.contains(worker)) {
    return; // One that was given up on has now ended.
  }
  left_behind_.insert(worker);
  const WorkerRecord* member = registry().find(worker);
  const AgentRange agents{worker, worker + (member == nullptr ? 0 : member->count - 1)};
  if (launcher() != nullptr) {
    launcher()->kill(worker);
  }
  registry().suspend(worker);
  if (!world().lose(agents, why + "; the run went on without it")) {
    throw RunError(why + ", and no agent is left");
  }
}

} // namespace covey
