#include "robot/tracer/call_table.hpp"

#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <seccomp.h>
#include <sys/mman.h>
#include <unistd.h>

#include "robot/init/system.hpp"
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
  // A program's own seccomp filter may stop one that would pass.
  return passes(call.number) ? Decision::run() : run_unrepeatable(guest, call);
}

// By hand, since libseccomp takes milliseconds over this many rules, in every robot.
void CallTable::install_filter(FilterExtras extras) const {
  const sock_filter trace BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRACE);
  const sock_filter allow BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
  const auto load = [](std::uint32_t offset) {
    return sock_filter BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offset);
  };
  std::vector<sock_filter> code{load(offsetof(seccomp_data, arch)),
                                BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, AUDIT_ARCH_X86_64, 1, 0), trace,
                                load(offsetof(seccomp_data, nr))};
  std::bitset<size> allowed = passed_;
  for (std::size_t number = 0; extras.stops_changes && number < size; ++number) {
    allowed[number] = passed_[number] &&
                      family_of_call(static_cast<long>(number)).kind == CallFamily::Kind::harmless;
  }
  if (passed_[SYS_mmap] && !allowed[SYS_mmap]) {
    code.insert(code.end(), {BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mmap, 0, 4),
                             load(offsetof(seccomp_data, args[3])),
                             BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, MAP_SHARED, 1, 0), allow,
                             load(offsetof(seccomp_data, nr))});
  }
  std::vector<std::size_t> to_the_end;
  for (std::uint32_t end = 1; end <= size; ++end) {
    if (end == size || allowed[end] != allowed[end - 1]) { // One jump serves each range of numbers.
      code.push_back(BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, end, 1, 0));
      if (!allowed[end - 1]) {
        to_the_end.push_back(code.size());
      }
      code.push_back(allow);
    }
  }
  for (const std::size_t at : to_the_end) {
    code[at] = BPF_STMT(BPF_JMP | BPF_JA, static_cast<std::uint32_t>(code.size() - at - 1));
  }
  const auto allow_at = [&](Address stub) {
    code.insert(code.end(),
                {load(offsetof(seccomp_data, instruction_pointer)),
                 BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<std::uint32_t>(stub), 0, 3),
                 load(offsetof(seccomp_data, instruction_pointer) + 4),
                 BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<std::uint32_t>(stub >> 32U), 0, 1),
                 allow});
  };
  allow_at(shortcut_call_return());
  if (extras.has_puppets) {
    allow_at(Puppets::stub_return());
  }
  code.push_back(trace);
  const sock_fprog program{static_cast<unsigned short>(code.size()), code.data()};
  must(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_SPEC_ALLOW, &program),
       "install a seccomp filter");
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
