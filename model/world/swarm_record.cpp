#include "model/world/swarm_record.hpp"

#include <algorithm>

#include "model/vars.hpp"

namespace covey {

void SwarmRecord::restart() {
  snapshot_.step = 0;
  snapshot_.states.assign(snapshot_.size() * snapshot_.features, 0);
  snapshot_.status.assign(snapshot_.size(), Status::running);
  next_states_ = snapshot_.states;
  snapshot_.vars.clear();
  snapshot_.programs.clear();
  next_vars_.clear();
  reported_.clear();
  disks_.clear();
  forget_events();
  published_ = never;
  digest_ = {};
}

void SwarmRecord::take_extras(std::size_t i, const ReplyExtras& extras, bool starts) {
  if (!extras.disk.empty()) {
    disks_.resize(snapshot_.size());
    disks_[i] = extras.disk;
  }
  if (recording_ && extras.traffic != 0) {
    snapshot_.traffic.resize(snapshot_.size());
    snapshot_.traffic[i] = mix_word(snapshot_.traffic[i], extras.traffic);
  }
  if (extras.vars.empty() || !snapshot_.up(i)) { // In real time, a reply may come after a crash.
    return;
  }
  snapshot_.vars.resize(snapshot_.size());
  for (const auto& entry : extras.vars) {
    reported_.insert(entry.first);
  }
  starts ? apply_vars(extras.vars, snapshot_.vars[i])
         : static_cast<void>(next_vars_.emplace_back(i, extras.vars));
}

void SwarmRecord::change_vars() {
  for (const auto& [i, changes] : next_vars_) {
    apply_vars(changes, snapshot_.vars[i]);
  }
  next_vars_.clear();
}

void SwarmRecord::wipe_disk(std::size_t i) {
  if (!disks_.empty()) {
    disks_[i].clear();
  }
}

void SwarmRecord::follow_crashes() {
  for (std::size_t i = 0; i < snapshot_.vars.size(); ++i) {
    if (!snapshot_.up(i)) {
      snapshot_.vars[i].clear();
    }
  }
}

void SwarmRecord::publish_step(MessageStats& step) {
  snapshot_.drops.swap(step.drops);
  std::swap(snapshot_.log, step.log);
  std::ranges::sort(snapshot_.log.sent, {}, &MessageLog::Sent::id);
  std::ranges::sort(snapshot_.log.delivered);
  std::ranges::sort(snapshot_.drops);
  std::ranges::stable_sort(snapshot_.log.frames, {}, [](const MessageLog::Frame& frame) {
    return std::tuple{frame.time, frame.robot(), frame.id.to == 0, frame.id};
  });
  std::ranges::stable_sort(snapshot_.calls, {}, [](const ProgramEvent& call) {
    return std::pair{call.time, call.agent};
  });
  publish();
  snapshot_.states = next_states_;
  forget_events();
}

void SwarmRecord::publish_last() {
  if (recording_ && published_ != snapshot_.step) {
    std::vector<ProgramEvent> calls = std::move(snapshot_.calls); // Of a step that broke off.
    forget_events();
    snapshot_.calls = std::move(calls);
    publish();
  }
}

void SwarmRecord::publish() {
  published_ = snapshot_.step;
  digest_.add(snapshot_);
  observer_.on_snapshot(snapshot_);
}

void SwarmRecord::forget_events() {
  snapshot_.heard.reset(snapshot_.size());
  snapshot_.readings.reset(snapshot_.size());
  snapshot_.drops.clear();
  snapshot_.log.clear();
  snapshot_.calls.clear();
  snapshot_.disk_calls.clear();
  snapshot_.traffic.clear();
  std::ranges::fill(snapshot_.air_loads, 0);
  snapshot_.has_peers = false;
}

} // namespace covey
