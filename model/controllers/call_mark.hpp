#pragma once

#include <atomic>
#include <cstdint>

#include "model/basics.hpp"

namespace covey {

/// Tells another process which call of a user's controller is going on, in case it never
/// returns. That process has seen the same call twice if `count` and `agent` are both the same.
struct CallMark {
  std::atomic<std::uint64_t> count; ///< Odd while there are `Calls`.
  std::atomic<AgentId> agent;
  std::atomic<Step> step;

  /// Marks calls of one step, each for another agent, while it lives. The mark may be null.
  class Calls {
  public:
    Calls(CallMark* mark, AgentId agent, Step step) : mark_(mark) {
      if (mark != nullptr) {
        mark->agent.store(agent, std::memory_order_relaxed);
        mark->step.store(step, std::memory_order_relaxed);
        count();
      }
    }
    ~Calls() {
      if (mark_ != nullptr) {
        count();
      }
    }
    Calls(const Calls&) = delete;
    Calls& operator=(const Calls&) = delete;

  private:
    void count() {
      mark_->count.store(mark_->count.load(std::memory_order_relaxed) + 1,
                         std::memory_order_release);
    }

    CallMark* mark_;
  };
};

} // namespace covey
