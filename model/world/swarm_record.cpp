#include "model/world/swarm_record.hpp"

#include <algorithm>

namespace covey {

void SwarmRecord::restart() {
  snapshot_.step = 0;
  snapshot_.states.assign(snapshot_.size() * snapshot_.features, 0);
  snapshot_.status.assign(snapshot_.size(), Status::running);
  next_states_ = snapshot_.states;
  forget_events();
  published_ = never;
  digest_ = {};
}

void SwarmRecord::publish_step(std::vector<Drop>& drops) {
  snapshot_.drops.swap(drops);
  std::ranges::sort(snapshot_.drops);
  publish();
  snapshot_.states = next_states_;
  forget_events();
}

void SwarmRecord::publish_last() {
  if (recording_ && published_ != snapshot_.step) {
    forget_events();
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
  snapshot_.has_peers = false;
}

} // namespace covey
