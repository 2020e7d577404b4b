#include "robot/tracer/call_table.hpp"

#include "robot/tracer/calls/linger.hpp"
#include <fmt/core.h>
#include <seccomp.h>

#include "robot/tracer/call_filter.hpp"
#include "robot/tracer/clock_file.hpp"
#include "robot/tracer/snapshot/families.hpp"
#include "robot/tracer/snapshot/puppets.hpp"
#include "util/invariant.hpp"

namespace covey {

CallTable::CallTable(bool has_images, bool follows_disk)
    : has_images_(has_images), follows_disk_(follows_disk) {
  for (const auto add :
       {add_clock_calls,    add_clock_setting_calls, add_descriptor_calls, add_file_calls,
        add_folder_calls,   add_futex_calls,         add_harmless_calls,   add_io_calls,
        add_ipc_calls,      add_listing_calls,       add_lock_calls,       add_poll_calls,
        add_priority_calls, add_process_calls,       add_signal_calls,     add_sleep_calls,
        add_socket_calls,   add_stat_calls,          add_system_calls,     add_timer_calls,
        add_user_calls}) {
    add(*this);
  }
}

std::size_t CallTable::claim(long number) const {
  const auto index = static_cast<std::size_t>(number);
  invariant(handlers_.at(index) == nullptr && quiet_handlers_[index] == nullptr && !passed_[index],
            "only one family in robot/tracer/calls names a call");
  return index;
}

void CallTable::handle_quietly(std::initializer_list<long> numbers, Handler handler) {
  for (const long number : numbers) {
    quiet_handlers_[claim(number)] = handler;
  }
}

void CallTable::handle(std::initializer_list<long> numbers, Handler handler) {
  for (const long number : numbers) {
    handlers_[claim(number)] = handler;
  }
}

void CallTable::pass(std::initializer_list<long> numbers) {
  for (const long number : numbers) {
    passed_.set(claim(number));
  }
}

void CallTable::pass_by_journal(std::initializer_list<long> numbers) {
  follows_disk_ ? handle_quietly(numbers, [](Guest&, Thread&, Call&) { return Decision::run(); })
                : pass(numbers);
}

Decision CallTable::decide(Guest& guest, Thread& thread) const {
  Call& call = *thread.call;
  const auto index = static_cast<std::size_t>(call.number);
  if (index < size && handlers_[index] != nullptr) {
    return handlers_[index](guest, thread, call);
  }
  if (call.number == SYS_close) { // Any other is quiet.
    return on_lingering_close(guest, thread, call);
  }
  // A program's own seccomp filter may stop one that would pass.
  return passes(call.number) ? Decision::run() : run_unrepeatable(guest, call);
}

void CallTable::install_filter(FilterExtras extras) const {
  CallFilter filter{.unseen_places = {shortcut_call_return()}};
  for (long number = 0; number < static_cast<long>(size); ++number) {
    filter.allowed.push_back(
        passes(number) &&
        (!extras.stops_changes || family_of_call(number).kind == CallFamily::Kind::harmless));
  }
  filter.allows_private_mmap = passes(SYS_mmap) && extras.stops_changes;
  if (extras.has_puppets) {
    filter.unseen_places.push_back(Puppets::stub_return());
  }
  filter.install();
}

std::string name_of_call(long number) {
  const std::unique_ptr<char, void (*)(void*)> name{
      seccomp_syscall_resolve_num_arch(SCMP_ARCH_NATIVE, static_cast<int>(number)), std::free};
  return name ? name.get() : fmt::format("system call {}", number);
}

Decision run_unrepeatable(Guest& guest, const Call& call, std::string_view detail) {
  guest.mark_unrepeatable(fmt::format("called {}{}", name_of_call(call.number), detail));
  return Decision::run();
}

Decision attempt_or_wait(Guest& guest, Call& call, Decision attempt, Wait wait,
                         long timeout_result) {
  if (!call.would_block) {
    return attempt;
  }
  wait.until = call.deadline;
  Decision decision = guest.clock.has_passed(call.deadline) ? Decision::answer(timeout_result)
                                                            : Decision::wait_for(std::move(wait));
  decision.is_free = attempt.is_free;
  return decision;
}

} // namespace covey
