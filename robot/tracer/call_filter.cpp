// By hand, since libseccomp takes milliseconds over this many rules, in every robot.

#include "robot/tracer/call_filter.hpp"

#include <span>

#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "util/invariant.hpp"

namespace covey {
namespace {

using FilterCode = std::vector<sock_filter>;

constexpr sock_filter trace_call BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRACE);
constexpr sock_filter allow_call BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
constexpr std::uint16_t jump_code = BPF_JMP | BPF_JA;

constexpr sock_filter load_word(std::uint32_t offset) {
  return BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offset);
}

/// Numbers that fare alike, up to the next range.
struct CallRange {
  std::uint32_t first = 0;
  bool is_allowed = false;
};

/// A binary search, since the kernel runs it for each number as it is installed, and at each stop.
// NOLINTNEXTLINE(misc-no-recursion)
void add_search(FilterCode& code, std::span<const CallRange> ranges) {
  if (ranges.size() == 1) {
    code.push_back(ranges[0].is_allowed ? allow_call : sock_filter{jump_code});
    return;
  }
  const std::size_t half = ranges.size() / 2;
  invariant(2 * half - 1 <= UINT8_MAX, "a filter's branch reaches over half of its ranges");
  code.push_back(BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, ranges[half].first,
                          static_cast<std::uint8_t>(2 * half - 1), 0));
  add_search(code, ranges.first(half));
  add_search(code, ranges.subspan(half));
}

} // namespace

void CallFilter::install() const {
  FilterCode code{load_word(offsetof(seccomp_data, arch)),
                  BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, AUDIT_ARCH_X86_64, 1, 0), trace_call,
                  load_word(offsetof(seccomp_data, nr))};
  if (allows_private_mmap) {
    code.insert(code.end(), {BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mmap, 0, 4),
                             load_word(offsetof(seccomp_data, args[3])),
                             BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, MAP_SHARED, 1, 0), allow_call,
                             load_word(offsetof(seccomp_data, nr))});
  }
  std::vector<CallRange> ranges;
  for (std::uint32_t number = 0; number <= allowed.size(); ++number) {
    if (const bool is_allowed = number < allowed.size() && allowed[number];
        ranges.empty() || ranges.back().is_allowed != is_allowed) {
      ranges.push_back({number, is_allowed});
    }
  }
  add_search(code, ranges);
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (code[at].code == jump_code) {
      code[at].k = static_cast<std::uint32_t>(code.size() - at - 1);
    }
  }
  for (const Address place : unseen_places) {
    code.insert(
        code.end(),
        {load_word(offsetof(seccomp_data, instruction_pointer)),
         BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<std::uint32_t>(place), 0, 3),
         load_word(offsetof(seccomp_data, instruction_pointer) + 4),
         BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<std::uint32_t>(place >> 32U), 0, 1),
         allow_call});
  }
  code.push_back(trace_call);
  const sock_fprog program{static_cast<unsigned short>(code.size()), code.data()};
  must(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_SPEC_ALLOW, &program),
       "install a seccomp filter");
}

} // namespace covey
