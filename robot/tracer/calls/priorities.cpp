// Policies and priorities. A thread is told what it has set, and the host's scheduler never hears
// of it.

#include <linux/capability.h>
#include <sched.h>
#include <sys/resource.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

/// The start of the kernel's `sched_attr`, which the C library lacks.
struct SchedulingAttributes {
  std::uint32_t size;
  std::int32_t policy;
  std::uint64_t flags;
  std::int32_t nice;
  std::int32_t priority;
  std::array<std::uint64_t, 3> deadline_times;
};

bool is_real_time(int policy) {
  return policy == SCHED_FIFO || policy == SCHED_RR || policy == SCHED_DEADLINE;
}

/// Returns as a call does.
long change_priority(const Thread& caller, Thread& target, const Thread::Priority& wanted) {
  const int policy = wanted.policy & ~SCHED_RESET_ON_FORK;
  const bool has_levels = policy == SCHED_FIFO || policy == SCHED_RR;
  if (policy < 0 || policy > SCHED_DEADLINE || policy == SCHED_ISO ||
      wanted.level < (has_levels ? 1 : 0) || wanted.level > (has_levels ? 99 : 0)) {
    return -EINVAL;
  }
  const bool rises = wanted.nice < target.priority.nice;
  if ((rises || (is_real_time(policy) && wanted.policy != target.priority.policy)) &&
      !caller.has_capability(CAP_SYS_NICE)) {
    return rises ? -EACCES : -EPERM;
  }
  target.priority = wanted;
  return 0;
}

Decision on_scheduler(Guest& guest, Thread& thread, Call& call) {
  Thread* target = call.integer(0) == 0 ? &thread : guest.threads.find(call.integer(0));
  if (target == nullptr) {
    return Decision::run(); // The kernel has the right error.
  }
  Thread::Priority wanted = target->priority;
  switch (call.number) {
  case SYS_sched_getscheduler:
    return Decision::answer(wanted.policy);
  case SYS_sched_getparam:
    return Decision::answer(call[1] == 0 ? -EINVAL : thread.write(call[1], wanted.level));
  case SYS_sched_getattr:
    return Decision::answer(
        thread.write(call[1], SchedulingAttributes{sizeof(SchedulingAttributes),
                                                   wanted.policy & ~SCHED_RESET_ON_FORK, 0,
                                                   wanted.nice, wanted.level}));
  case SYS_sched_setattr: {
    const SchedulingAttributes given =
        thread.read<SchedulingAttributes>(call[1]).value_or(SchedulingAttributes{.policy = -1});
    return Decision::answer(
        change_priority(thread, *target, {given.policy, given.priority, given.nice}));
  }
  default:
    const bool sets_policy = call.number == SYS_sched_setscheduler;
    wanted.policy = sets_policy ? call.integer(1) : wanted.policy;
    wanted.level = thread.read<int>(call[sets_policy ? 2 : 1]).value_or(-1);
    return Decision::answer(change_priority(thread, *target, wanted));
  }
}

// For a group or a user, the caller stands for all.
Decision on_nice(Guest& guest, Thread& thread, Call& call) {
  Thread* target = call.integer(0) != PRIO_PROCESS || call.integer(1) == 0
                       ? &thread
                       : guest.threads.find(call.integer(1));
  if (target == nullptr || call.integer(0) < 0 || call.integer(0) > PRIO_USER) {
    return Decision::run();
  }
  Thread::Priority wanted = target->priority;
  if (call.number == SYS_getpriority) {
    return Decision::answer(20 - wanted.nice);
  }
  wanted.nice = std::clamp(call.integer(2), -20, 19);
  return Decision::answer(change_priority(thread, *target, wanted));
}

} // namespace

void add_priority_calls(CallTable& table) {
  table.handle_quietly({SYS_sched_getscheduler, SYS_sched_setscheduler, SYS_sched_getparam,
                        SYS_sched_setparam, SYS_sched_getattr, SYS_sched_setattr},
                       on_scheduler);
  table.handle_quietly({SYS_getpriority, SYS_setpriority}, on_nice);
}

} // namespace covey
