#include "robot/tracer/thread_scheduler.hpp"

#include "robot/init/system.hpp"

namespace covey {
namespace {

/// Whether it cannot run, whatever it waits for.
bool is_held(const ThreadTable& threads, const Thread& thread) {
  return thread.has_ended() || thread.state() == Thread::State::in_vfork ||
         threads.process_of(thread).is_stopped;
}

bool is_woken_by_signal(const Thread& thread, const Process& process) {
  const Wait& wait = thread.wait();
  return wait.for_any_signal || (process.has_signalfd && !wait.watched.empty()) ||
         thread.has_signal_to_take(wait.signal_mask);
}

// A leader comes before its other threads, as the kernel would have it.
Thread* find_signalled(ThreadTable& threads) {
  for (Thread& thread : threads.all()) {
    if (!thread.may_have_signal || thread.has_ended()) {
      continue;
    }
    Process& process = threads.process_of(thread);
    if (process.is_stopped && (thread.pending_signals() & bit_of_signal(SIGCONT)) != 0) {
      threads.stop_or_continue(thread, SIGCONT);
    }
    if (is_held(threads, thread)) {
      continue;
    }
    if (is_woken_by_signal(thread, process)) {
      // One that stands in its own code takes the signal as it resumes.
      thread.may_have_signal = thread.stands_before_call();
      return &thread;
    }
    thread.may_have_signal = false;
  }
  return nullptr;
}

} // namespace

void ThreadScheduler::end_waits(ThreadTable& threads, const VirtualClock& clock) const {
  static std::vector<pollfd> watched; // Only to save allocations.
  static std::vector<Thread*> watchers;
  watched.clear();
  watchers.clear();
  for (Thread& thread : threads.all()) {
    if (!thread.is_waiting() || is_held(threads, thread)) {
      continue;
    }
    if (clock.has_passed(thread.wait().until)) {
      thread.end_wait();
    } else if (thread.wait().for_activity && thread.activity_seen != activity_) {
      thread.activity_seen = activity_;
      thread.end_wait();
    }
    for (const Wait::Watch& watch : thread.wait().watched) {
      watched.push_back({watch.file->get(), watch.events});
      watchers.push_back(&thread);
    }
  }
  if (!watched.empty() && poll_now(watched) > 0) {
    for (std::size_t i = 0; i < watched.size(); ++i) {
      if (watched[i].revents != 0) {
        watchers[i]->end_wait();
      }
    }
  }
}

Thread* ThreadScheduler::choose(ThreadTable& threads, const VirtualClock& clock) {
  constexpr int most_signal_turns = 100; // Or a thread that signals itself would starve the others.
  if (Thread* signalled = ++signal_turns_ > most_signal_turns ? nullptr : find_signalled(threads)) {
    return signalled;
  }
  signal_turns_ = 0;
  end_waits(threads, clock);
  while (true) {
    auto ready = threads.all() | std::views::filter([&](const Thread& thread) {
                   return !thread.is_waiting() && !is_held(threads, thread) &&
                          thread.stalled_until <= clock.now();
                 });
    const auto count = static_cast<std::uint64_t>(std::ranges::distance(ready));
    if (count == 0) {
      return nullptr;
    }
    Thread& next = *std::next(ready.begin(), static_cast<long>(count == 1 ? 0 : draw() % count));
    if (!stall(next, clock.now())) {
      return &next;
    }
  }
}

// The draws go by the moment, so that a shorter window keeps the stalls that it still covers.
bool ThreadScheduler::stall(Thread& thread, Time now) const {
  if (thread.stalled_until) { // It has had its wait.
    thread.stalled_until.reset();
    return false;
  }
  for (const pb::RobotOrder::Stalls::Stall& fault : stalls_.stalls()) {
    std::mt19937_64 random{fault.seed() + static_cast<std::uint64_t>(now.count()) +
                           (static_cast<std::uint64_t>(thread.id) << 48U)};
    if (static_cast<double>(random() >> 11U) < fault.share() * 0x1p53) {
      const auto longest = static_cast<std::uint64_t>(std::max<long>(fault.longest_ns(), 1));
      thread.stalled_until = now + Time{1 + random() % longest};
      return true;
    }
  }
  return false;
}

Time ThreadScheduler::next_deadline(const ThreadTable& threads, const VirtualClock& clock) {
  Time first = Time::max();
  for (const Thread& thread : threads.all()) {
    if (thread.wait().until && !is_held(threads, thread)) {
      first = std::min(first, clock.when(*thread.wait().until));
    }
    if (thread.stalled_until > clock.now()) {
      first = std::min(first, *thread.stalled_until);
    }
  }
  return first;
}

void ThreadScheduler::begin_slice(const Thread& thread, VirtualClock& clock) {
  using namespace std::chrono_literals;
  const Time looped = thread.time_in_clock_loop;
  clock.set_cost_of_reading(looped < 300us ? 1us
                            : looped > 1s
                                ? 5us
                                : std::max<Time>(std::min<Time>(looped / 32, 250us), looped / 128));
  clock.begin_slice(slice_length);
  free_calls_ = 0;
}

void ThreadScheduler::charge(const ThreadTable& threads, VirtualClock& clock, bool is_free) {
  constexpr std::uint64_t most_free_calls = 20'000; // Or a loop on a file would stop the clock.
  free_calls_ += is_free ? 1 : 0;
  if (is_free && free_calls_ <= most_free_calls) {
    return;
  }
  ++busy_calls_;
  const auto ticks = static_cast<long>(1 + busy_calls_ / calls_per_stride);
  clock.spend(std::min(Time{ClockPage::tick} * ticks, slice_length * 10));
  if (threads.size() > 1 && draw() % calls_per_switch == 0) {
    clock.end_slice();
  }
}

ThreadScheduler::Allowance ThreadScheduler::allowance(const ThreadTable& threads) {
  const auto most = static_cast<std::uint32_t>(calls_above_suspicion -
                                               std::min(busy_calls_, calls_above_suspicion));
  for (std::uint32_t index = 0; threads.size() > 1 && index < most; ++index) {
    if (index == drawn_ahead_.size()) {
      drawn_ahead_.push_back(random_());
    }
    if (drawn_ahead_[index] % calls_per_switch == 0) {
      return {index + 1, true};
    }
  }
  return {most};
}

void ThreadScheduler::note_calls(const ThreadTable& threads, std::uint32_t count) {
  busy_calls_ += count;
  for (; threads.size() > 1 && count > 0; --count) {
    draw();
  }
}

std::uint64_t ThreadScheduler::draw() {
  if (drawn_ahead_.empty()) {
    return random_();
  }
  const std::uint64_t next = drawn_ahead_.front();
  drawn_ahead_.pop_front();
  return next;
}

} // namespace covey
