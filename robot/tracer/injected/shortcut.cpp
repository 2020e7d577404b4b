// The process's side of ../shortcuts/shortcuts.hpp. Each case here is one that its handler in
// ../calls would let the kernel run as it is.

#include <sys/socket.h>
#include <sys/syscall.h>

#include "robot/tracer/shortcuts/shortcut_terms.hpp"

// A patched place jumps to `covey_shortcut`, with the address of its `syscall` in rcx. That goes
// back there, or past it. The stack is the first half of the clock's page, since a program may show
// what lies below its own. The filter lets the call at `covey_unseen_call` pass.
asm(R"(.text
.globl covey_shortcut
.hidden covey_shortcut
covey_unseen_call:
  mov %rsi, %r11
  mov (%rdi), %rax
  mov 16(%rdi), %rsi
  mov 24(%rdi), %rdx
  mov %r11, %r10
  mov 40(%rdi), %r8
  mov 48(%rdi), %r9
  mov 8(%rdi), %rdi
  syscall
  ret
covey_shortcut:
  mov %rsp, %r11
  lea __ehdr_start-2048(%rip), %rsp
  push %r11
  pushf
  push %rcx
  push %r9
  push %r8
  push %r10
  push %rdx
  push %rsi
  push %rdi
  push %rax
  mov %rsp, %rdi
  call covey_try_shortcut
  pop %rax
  pop %rdi
  pop %rsi
  pop %rdx
  pop %r10
  pop %r8
  pop %r9
  pop %rcx
  mov (%rsp), %r11
  popf
  pop %rsp
  jmp *%rcx
)");

namespace covey {
namespace {

/// As `covey_shortcut` has pushed it.
struct SavedCall {
  long number; ///< And later its result.
  std::array<std::uint64_t, 6> arguments;
  std::uint64_t instruction;
  std::uint64_t flags;
  std::uint64_t stack;
};

template <class T>
T& at(std::uint64_t address) {
  return *reinterpret_cast<T*>(address); // NOLINT(performance-no-int-to-ptr)
}

/// Only the page of the thread's stack is sure to be there.
bool is_no_time(const SavedCall& call, std::uint64_t timeout) {
  return timeout / ClockPage::size == call.stack / ClockPage::size &&
         (timeout + 15) / ClockPage::size == call.stack / ClockPage::size && timeout % 8 == 0 &&
         (at<long>(timeout) | at<long>(timeout + 8)) == 0;
}

enum class Way : std::uint8_t {
  by_tracer,
  as_it_is,
  unless_it_fails,
  if_ready, ///< Without its timeout.
};

Way way_of_transfer(const ShortcutTerms& terms, std::uint64_t descriptor, std::uint8_t right,
                    std::uint64_t flags) {
  const std::uint8_t bits = descriptor < terms.sockets.size() ? terms.sockets[descriptor] : 0;
  return (bits & right) != 0 &&
                 ((bits & ShortcutTerms::never_blocks) != 0 || (flags & MSG_DONTWAIT) != 0)
             ? Way::as_it_is
             : Way::by_tracer;
}

// None has a mask of its own, which could let a signal in.
Way way_of(const ShortcutTerms& terms, const SavedCall& call) {
  constexpr std::uint64_t most_polled = 1024;
  const std::array<std::uint64_t, 6>& given = call.arguments;
  const auto poll_if = [](bool is_simple) {
    return is_simple ? Way::unless_it_fails : Way::by_tracer;
  };
  switch (call.number) {
  case SYS_read:
    return way_of_transfer(terms, given[0], ShortcutTerms::may_read, 0);
  case SYS_recvfrom:
    return way_of_transfer(terms, given[0], ShortcutTerms::may_read, given[3]);
  case SYS_write:
    return way_of_transfer(terms, given[0], ShortcutTerms::may_write, 0);
  case SYS_sendto:
    return way_of_transfer(terms, given[0], ShortcutTerms::may_write, given[3]);
  case SYS_sendmsg:
    return way_of_transfer(terms, given[0], ShortcutTerms::may_write, given[2]);
  case SYS_poll:
    return poll_if(given[1] <= most_polled && static_cast<int>(given[2]) == 0);
  case SYS_ppoll:
    return poll_if(given[1] <= most_polled && given[3] == 0 && is_no_time(call, given[2]));
  case SYS_select:
  case SYS_pselect6:
    return poll_if(given[0] <= most_polled && (call.number == SYS_select || given[5] == 0) &&
                   is_no_time(call, given[4]));
  case SYS_epoll_wait:
  case SYS_epoll_pwait:
    return call.number == SYS_epoll_pwait && given[4] != 0 ? Way::by_tracer
           : static_cast<int>(given[3]) == 0               ? Way::unless_it_fails
                                                           : Way::if_ready;
  default:
    return Way::by_tracer;
  }
}

} // namespace

/// Makes that call, with `fourth` as its fourth argument.
extern "C" [[gnu::visibility("hidden")]] long covey_unseen_call(const void* call,
                                                                std::uint64_t fourth);

extern "C" [[gnu::used]] void covey_try_shortcut(void* saved) {
  auto& call = *static_cast<SavedCall*>(saved);
  auto& clock = at<ClockPage>(ClockPage::address);
  auto& terms = at<ShortcutTerms>(ClockPage::address + ShortcutTerms::offset);
  const Way way = terms.calls_made < terms.calls_allowed && clock.now < clock.slice_end
                      ? way_of(terms, call)
                      : Way::by_tracer;
  if (way == Way::by_tracer) {
    return;
  }
  const long result = covey_unseen_call(&call, way == Way::if_ready ? 0 : call.arguments[3]);
  if ((way != Way::as_it_is && result < 0) || (way == Way::if_ready && result == 0)) {
    return;
  }
  call.number = result;
  call.instruction += 2;
  clock.now += ClockPage::tick;
  clock.cost_of_reading = ClockPage::tick;
  if (++terms.calls_made == terms.calls_allowed && terms.last_ends_slice) {
    clock.slice_end = clock.now;
  }
}

} // namespace covey
