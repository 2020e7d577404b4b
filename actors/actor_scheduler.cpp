#include "actors/actor_scheduler.hpp"

#include <algorithm>
#include <limits>

namespace covey {

void ActorScheduler::stop() {
  while (!jobs_.empty()) {
    caf::resumable* job = jobs_.front();
    jobs_.pop_front();
    cleanup_and_release(job);
  }
}

bool ActorScheduler::run_one(caf::abstract_actor* monitor) {
  if (jobs_.empty()) {
    return false;
  }
  caf::resumable* job = jobs_.front();
  jobs_.pop_front();
  const caf::resumable::resume_result result =
      job->resume(&unit_, std::numeric_limits<std::size_t>::max());
  if (result == caf::resumable::resume_later) {
    jobs_.push_back(job);
    return true;
  }
  caf::intrusive_ptr_release(job);
  if (result == caf::resumable::done) {
    if (const auto waiting = std::ranges::find(jobs_, dynamic_cast<caf::resumable*>(monitor));
        waiting != jobs_.end()) {
      std::rotate(jobs_.begin(), waiting, waiting + 1);
    }
  }
  return true;
}

} // namespace covey
