#include "robot/tracer/scheduler.hpp"

#include "robot/tracer/signal_stops.hpp"

namespace covey {
namespace {

bool is_held(const Thread& thread) {
  return thread.has_exited || thread.is_in_vfork || thread.process->is_stopped;
}

} // namespace

// A leader comes before its other threads, as the kernel would have it.
Thread* Scheduler::find_signalled() {
  for (auto& [id, thread] : machine_.threads) {
    if (!thread.may_have_signal || thread.has_exited) {
      continue;
    }
    if (thread.process->is_stopped && (thread.pending_signals() & bit_of_signal(SIGCONT)) != 0) {
      thread.process->is_stopped = false;
    }
    if (is_held(thread)) {
      continue;
    }
    const std::optional<Wait>& wait = thread.wait;
    if ((wait && thread.call &&
         (wait->for_any_signal || (thread.process->has_signalfd && !wait->watched.empty()))) ||
        has_signal_to_take(thread, wait ? wait->signal_mask : 0)) {
      thread.may_have_signal = thread.is_at_call; // Otherwise it takes the signal as it resumes.
      return &thread;
    }
    thread.may_have_signal = false;
  }
  return nullptr;
}

Thread* Scheduler::choose() {
  if (Thread* signalled = find_signalled()) {
    return signalled;
  }
  watched_.clear();
  watchers_.clear();
  for (auto& [id, thread] : machine_.threads) {
    if (!thread.wait || is_held(thread)) {
      continue;
    }
    if (machine_.clock.has_passed(thread.wait->until) ||
        (thread.wait->for_activity &&
         std::exchange(thread.activity_seen, activity_) != activity_)) {
      thread.wait.reset();
      continue;
    }
    watched_.insert(watched_.end(), thread.wait->watched.begin(), thread.wait->watched.end());
    watchers_.resize(watched_.size(), &thread);
  }
  if (!watched_.empty() && poll_now(watched_) > 0) {
    for (std::size_t i = 0; i < watched_.size(); ++i) {
      if (watched_[i].revents != 0) {
        watchers_[i]->wait.reset();
      }
    }
  }
  ready_.clear();
  for (auto& [id, thread] : machine_.threads) {
    if (!thread.wait && !is_held(thread)) {
      ready_.push_back(&thread);
    }
  }
  return ready_.empty() ? nullptr
                        : ready_[ready_.size() == 1 ? 0 : machine_.scheduling() % ready_.size()];
}

Time Scheduler::next_deadline() const {
  Time first = Time::max();
  for (const auto& [id, thread] : machine_.threads) {
    if (thread.wait && thread.wait->until && !is_held(thread)) {
      first = std::min(first, machine_.clock.when(*thread.wait->until));
    }
  }
  return first;
}

} // namespace covey
