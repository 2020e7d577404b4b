#include "robot/tracer/call_log.hpp"

#include <map>

#include <arpa/inet.h>
#include <poll.h>
#include <sys/un.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/transfer.hpp"

namespace covey {
namespace {

/// A letter for each argument: `d` a number, `x` flags or an address, `s` a path, `t` a timespec,
/// `a` a socket address, `p` poll's array, `b` the data of a read or write, `r` bytes that the call
/// gives. A call that is not listed shows "...".
std::string_view signature_of(long number) {
  static const std::map<long, std::string_view> signatures = [] {
    std::map<long, std::string_view> all;
    const auto add = [&](std::string_view letters, std::initializer_list<long> numbers) {
      for (const long each : numbers) {
        all[each] = letters;
      }
    };
    add("", {SYS_pause, SYS_sched_yield, SYS_time, SYS_gettimeofday});
    add("d", {SYS_close, SYS_exit, SYS_exit_group, SYS_alarm, SYS_fstat, SYS_clock_gettime,
              SYS_accept, SYS_accept4, SYS_timer_create, SYS_timer_settime, SYS_timer_delete,
              SYS_timerfd_create, SYS_timerfd_settime, SYS_setitimer, SYS_select, SYS_pselect6});
    add("dd", {SYS_dup2, SYS_dup3, SYS_close_range, SYS_kill, SYS_tkill, SYS_listen, SYS_ftruncate,
               SYS_sched_setscheduler, SYS_flock});
    add("ddd", {SYS_tgkill, SYS_setsockopt, SYS_getsockopt, SYS_waitid});
    add("dxx", {SYS_ioctl, SYS_fcntl, SYS_wait4});
    add("dbd", {SYS_read, SYS_write, SYS_readv, SYS_writev});
    add("dbdd", {SYS_pread64, SYS_pwrite64, SYS_preadv, SYS_pwritev});
    add("dbdx", {SYS_recvfrom});
    add("dbdxa", {SYS_sendto});
    add("dbx", {SYS_recvmsg, SYS_sendmsg});
    add("dxdx", {SYS_recvmmsg, SYS_sendmmsg});
    add("da", {SYS_bind, SYS_connect});
    add("s", {SYS_execve, SYS_stat, SYS_lstat});
    add("sx", {SYS_open, SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_statfs});
    add("ss", {SYS_rename, SYS_link, SYS_symlink});
    add("dsds", {SYS_renameat, SYS_renameat2, SYS_linkat});
    add("ds", {SYS_newfstatat, SYS_statx, SYS_utimensat, SYS_execveat});
    add("dsx", {SYS_openat, SYS_mkdirat, SYS_unlinkat});
    add("t", {SYS_nanosleep});
    add("dxt", {SYS_clock_nanosleep});
    add("xxd", {SYS_futex});
    add("pdd", {SYS_poll});
    add("pdt", {SYS_ppoll});
    add("dxdd", {SYS_epoll_wait, SYS_epoll_pwait});
    add("rd", {SYS_getrandom});
    return all;
  }();
  const auto found = signatures.find(number);
  return found == signatures.end() ? "." : found->second;
}

/// What is too long to show gets a hash, so that any difference shows.
std::string quoted(std::string_view bytes, std::size_t most) {
  std::string text = "\"";
  for (const unsigned char byte : bytes.substr(0, most)) {
    text += byte == '\n'                  ? "\\n"
            : byte == '"' || byte == '\\' ? fmt::format("\\{:c}", byte)
            : byte < ' ' || byte > '~'    ? fmt::format("\\x{:02x}", byte)
                                          : fmt::format("{:c}", byte);
  }
  std::uint32_t hash = 0x811C'9DC5; // FNV-1a.
  for (const unsigned char byte : bytes) {
    hash = (hash ^ byte) * 0x100'0193;
  }
  return text + (bytes.size() > most ? fmt::format("\"...#{:08x}", hash) : "\"");
}

std::string socket_address_text(const Tracee& thread, Address address, std::uint64_t size) {
  sockaddr_storage place{};
  if (size > sizeof place || address == 0 || !thread.read_bytes(address, &place, size)) {
    return fmt::format("{:#x}", address);
  }
  const auto& four = reinterpret_cast<const sockaddr_in&>(place);
  const auto& six = reinterpret_cast<const sockaddr_in6&>(place);
  const char* path = reinterpret_cast<const sockaddr_un&>(place).sun_path;
  std::array<char, INET6_ADDRSTRLEN> text{};
  switch (place.ss_family) {
  case AF_INET:
    return fmt::format("{}:{}", inet_ntop(AF_INET, &four.sin_addr, text.data(), text.size()),
                       ntohs(four.sin_port));
  case AF_INET6:
    return fmt::format("[{}]:{}", inet_ntop(AF_INET6, &six.sin6_addr, text.data(), text.size()),
                       ntohs(six.sin6_port));
  case AF_UNIX:
    return quoted({path, path[0] == 0 ? size - 2 : strnlen(path, size - 2)}, sizeof place);
  default:
    return fmt::format("family {}", place.ss_family);
  }
}

std::string argument_text(const Tracee& thread, const Call& call, std::size_t index, char letter,
                          std::optional<long> result) {
  constexpr std::size_t most_data = 48;
  const std::uint64_t word = call[index];
  const auto given = static_cast<std::size_t>(std::max(result.value_or(0), 0L));
  switch (letter) {
  case 'd':
    return std::to_string(call.integer(index));
  case 's':
    return quoted(thread.read_text(word), 256);
  case 'a':
    return socket_address_text(thread, word, static_cast<socklen_t>(call[index + 1]));
  case 'b': {
    const Transfer transfer{thread, call};
    return quoted(transfer.contents(transfer.writes() && given == 0 ? most_data : given),
                  most_data);
  }
  case 'r': {
    const std::vector<char> bytes = thread.read_array<char>(word, given);
    return quoted({bytes.data(), bytes.size()}, most_data);
  }
  case 't': {
    const std::optional<timespec> time = thread.read<timespec>(word);
    return time ? fmt::format("{}.{:09}", time->tv_sec, time->tv_nsec) : "none";
  }
  case 'p': {
    std::string text;
    for (const pollfd& entry : thread.read_array<pollfd>(word, std::min(call[1], 16UL))) {
      text += fmt::format("{}{}:{:#x}", text.empty() ? "" : " ", entry.fd,
                          given > 0 ? entry.revents : entry.events);
    }
    return "[" + text + "]";
  }
  case '.':
    return "...";
  default:
    return fmt::format("{:#x}", word);
  }
}

std::string result_text(long result) {
  constexpr long most_error = 4095;
  const char* error = result < 0 && result >= -most_error ? std::strerror(int(-result)) : nullptr;
  return error != nullptr ? fmt::format(" = -1 ({})", error) : fmt::format(" = {}", result);
}

} // namespace

std::string describe_call(const Tracee& thread, const Call& call, std::optional<long> result) {
  std::string text = name_of_call(call.number) + "(";
  for (std::size_t index = 0; const char letter : signature_of(call.number)) {
    text += (index > 0 ? ", " : "") + argument_text(thread, call, index, letter, result);
    ++index;
  }
  return text + ")";
}

void CallLog::add(const Thread& thread, const std::string& text) {
  outbox_.add().set_call(fmt::format("[{}] {}", thread.id, text));
}

void CallLog::note_result(const Thread& thread, long result) {
  if (is_on_) {
    add(thread, describe_call(thread, *thread.call, result) + result_text(result));
  }
}

void CallLog::note_unfinished(const Thread& thread, std::string_view how) {
  if (is_on_) {
    add(thread, fmt::format("{} {}", describe_call(thread, *thread.call, std::nullopt), how));
  }
}

void CallLog::note_signal(const Thread& thread, int signal) {
  if (is_on_) {
    add(thread, fmt::format("gets signal {} ({})", signal, strsignal(signal)));
  }
}

void CallLog::expect_result(const Thread& thread, const Call& call) {
  if (is_on_) {
    expected_ = Call{call.number, call.arguments};
    text_at_entry_ = describe_call(thread, call, std::nullopt);
  }
}

void CallLog::take_result(const Thread& thread, std::optional<long> result) {
  if (expected_) {
    add(thread, (result > 0 ? describe_call(thread, *expected_, result) : text_at_entry_) +
                    (result ? result_text(*result) : " does not return"));
    expected_.reset();
  }
}

} // namespace covey
