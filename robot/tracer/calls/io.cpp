// Reading, writing and accepting, on any kind of descriptor.

#include <fcntl.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/kernel_files.hpp"
#include "robot/tracer/calls/sockets.hpp"
#include "robot/tracer/calls/transfer.hpp"

namespace covey {
namespace {

Decision on_file(Machine& machine, const Transfer& transfer, const Descriptor& copy,
                 const struct stat& file) {
  if (transfer.writes()) {
    machine.file_dates[id_of(file)] = machine.clock.date();
  } else if (file.st_dev == machine.proc_device || file.st_dev == machine.sys_device) {
    const off_t start = transfer.offset().value_or(lseek(copy.get(), 0, SEEK_CUR));
    auto& [last_file, text] = machine.last_kernel_file;
    if (std::exchange(last_file, id_of(file)) != id_of(file) || start <= 0) {
      text = text_of_kernel_file(machine, copy);
    }
    if (text) {
      const long size = transfer.fill(
          std::string_view{*text}.substr(std::min(static_cast<std::size_t>(start), text->size())));
      if (size > 0 && !transfer.offset()) {
        lseek(copy.get(), start + size, SEEK_SET);
      }
      return Decision::answer(size).for_free();
    }
  }
  return Decision::run().for_free();
}

/// A terminal gives up on any pending signal, so it is asked first.
Decision on_device(Machine& machine, const Transfer& transfer, Descriptor copy,
                   const struct stat& file) {
  constexpr std::uint64_t most_random_bytes = 32 << 20;
  if (!transfer.writes() && (file.st_rdev == makedev(1, 8) || file.st_rdev == makedev(1, 9))) {
    return Decision::answer(
        transfer.fill(machine.random_bytes(std::min(transfer.size(), most_random_bytes))));
  }
  const short events = transfer.writes() ? POLLOUT : POLLIN;
  if (is_ready(copy, events) || (fcntl(copy.get(), F_GETFL) & O_NONBLOCK) != 0) {
    return Decision::run();
  }
  Wait wait{.restarts = true};
  wait.watch(std::move(copy), events);
  return Decision::wait_for(std::move(wait));
}

/// A blocking write, or a read with MSG_WAITALL, goes on until all of it is done.
Decision attempt_whole(Call& call, const Transfer& transfer, bool is_socket) {
  Decision attempt =
      Decision::attempt([&call, size = transfer.size()](long result) -> std::optional<long> {
        if (result <= 0) {
          return call.bytes_done > 0 ? static_cast<long>(call.bytes_done) : result;
        }
        call.bytes_done += static_cast<std::uint64_t>(result);
        call.on_interrupt = [done = static_cast<long>(call.bytes_done)] { return done; };
        return call.bytes_done < size ? std::nullopt
                                      : std::optional{static_cast<long>(call.bytes_done)};
      });
  if (call.bytes_done > 0) {
    attempt.substitute = transfer.rest(is_socket);
  }
  return attempt;
}

Decision::Then stamps_for(Machine& machine, Thread& thread, Call& call) {
  const bool has_control = call.number == SYS_recvmsg &&
                           thread.read<msghdr>(call[1]).value_or(msghdr{}).msg_controllen > 0;
  if (!has_control && call.number != SYS_recvmmsg) {
    return nullptr;
  }
  return on_success([&machine, &thread, &call](long count) {
    for (long i = 0; i < (call.number == SYS_recvmmsg ? count : 1); ++i) {
      stamp_message(machine, thread, call[1] + static_cast<Address>(i) * sizeof(mmsghdr));
    }
  });
}

/// Whether a blocking call is sure to return at once. It then needs no attempt, which costs two
/// more stops. A Unix socket does not know whether the receiver has room.
bool returns_at_once(const Call& call, const Descriptor& copy, bool writes, bool is_stream) {
  if (call.number == SYS_recvmmsg || call.number == SYS_sendmmsg ||
      (writes && (is_stream || socket_option(copy, SOL_SOCKET, SO_DOMAIN) == AF_UNIX))) {
    return false;
  }
  std::vector<pollfd> one{{copy.get(), static_cast<short>(writes ? POLLOUT : POLLIN), 0}};
  return poll_now(one) > 0 && one[0].revents == one[0].events;
}

Decision on_blocking(Machine& machine, Thread& thread, Call& call, Descriptor copy,
                     bool is_socket) {
  const Transfer transfer{thread, call};
  const bool writes = transfer.writes();
  const bool is_stream = !is_socket || socket_option(copy, SOL_SOCKET, SO_TYPE) == SOCK_STREAM;
  const bool wants_all =
      is_stream &&
      (writes || (is_socket && (transfer.flags() & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL));
  if ((transfer.flags() & MSG_WAITALL) == 0 && returns_at_once(call, copy, writes, is_stream)) {
    return Decision::run(stamps_for(machine, thread, call));
  }
  if (is_socket && !call.has_waited) {
    call.deadline = deadline_of_socket(machine, copy, writes);
  }
  Decision decision = wants_all ? attempt_whole(call, transfer, is_socket)
                                : Decision::attempt(stamps_for(machine, thread, call));
  if (call.number == SYS_recvmmsg) {
    // An attempt that got some messages would leave an error behind.
    call.would_block = !is_ready(copy, POLLIN);
    decision = Decision::run(decision.then)
                   .as(call.number, {call[0], call[1], call[2], call[3] | MSG_DONTWAIT});
  } else if (!writes && !is_stream && (transfer.flags() & (MSG_ERRQUEUE | MSG_OOB)) == 0) {
    call.would_block = call.would_block || !is_ready(copy, POLLIN);
  }
  Wait wait{.restarts = !call.deadline};
  wait.watch(std::move(copy), writes ? POLLOUT : POLLIN);
  return attempt_or_wait(machine, call, std::move(decision), std::move(wait),
                         call.bytes_done > 0 ? static_cast<long>(call.bytes_done) : -EAGAIN);
}

/// The kernel lists these tables in the order of a hash that it seeds itself.
void check_netlink_request(Machine& machine, const Thread& thread, const Transfer& transfer,
                           const Descriptor& copy) {
  const int protocol = socket_option(copy, SOL_SOCKET, SO_PROTOCOL);
  const std::vector<iovec> buffers = transfer.buffers();
  const std::optional<nlmsghdr> header =
      buffers.empty() ? std::nullopt
                      : thread.read<nlmsghdr>(reinterpret_cast<Address>(buffers[0].iov_base));
  if (protocol == NETLINK_SOCK_DIAG) {
    machine.mark_unrepeatable("listed the kernel's sockets");
  } else if (protocol == NETLINK_ROUTE && header && header->nlmsg_type == RTM_GETNEIGH &&
             (header->nlmsg_flags & NLM_F_DUMP) != 0) {
    machine.mark_unrepeatable("listed the kernel's neighbours");
  }
}

/// TCP would hold such data back until a timer on the real clock sends it. The flag is only a hint.
Decision without_msg_more(Decision decision, const Call& call) {
  auto [number, arguments] = decision.substitute.value_or(std::pair{call.number, call.arguments});
  arguments.at(number == SYS_sendmsg ? 2 : 3) &= ~std::uint64_t{MSG_MORE};
  return std::move(decision).as(number, arguments);
}

Decision on_transfer(Machine& machine, Thread& thread, Call& call) {
  const Transfer transfer{thread, call};
  Descriptor copy = thread.copy_descriptor(call.integer(0));
  struct stat file {};
  if (fstat(copy.get(), &file) != 0) {
    return Decision::run();
  }
  if (S_ISREG(file.st_mode) || S_ISDIR(file.st_mode)) {
    return on_file(machine, transfer, copy, file);
  }
  if (S_ISCHR(file.st_mode)) {
    return on_device(machine, transfer, std::move(copy), file);
  }
  const bool is_socket = S_ISSOCK(file.st_mode);
  if (is_socket && take_timeout(machine, copy)) {
    return Decision::answer(-ETIMEDOUT);
  }
  if (is_socket && transfer.writes()) {
    if (socket_option(copy, SOL_SOCKET, SO_DOMAIN) == AF_NETLINK) {
      check_netlink_request(machine, thread, transfer, copy);
    } else {
      choose_port(machine, copy);
    }
  }
  const bool corks = is_socket && transfer.writes() && (transfer.flags() & MSG_MORE) != 0 &&
                     socket_option(copy, SOL_SOCKET, SO_TYPE) == SOCK_STREAM;
  const bool blocks =
      (transfer.flags() & MSG_DONTWAIT) == 0 && (fcntl(copy.get(), F_GETFL) & O_NONBLOCK) == 0;
  Decision decision = blocks ? on_blocking(machine, thread, call, std::move(copy), is_socket)
                             : Decision::run(stamps_for(machine, thread, call));
  return corks ? without_msg_more(std::move(decision), call) : std::move(decision);
}

/// These move data from one descriptor to another, and may move less than they were asked to. They
/// give up on a pending signal before they try, so they run with both made non-blocking.
Decision on_splice(Machine& /*machine*/, Thread& thread, Call& call) {
  const bool is_sendfile = call.number == SYS_sendfile;
  const std::array<int, 2> ends{call.integer(is_sendfile ? 1 : 0),
                                call.integer(is_sendfile              ? 0
                                             : call.number == SYS_tee ? 1
                                                                      : 2)};
  std::array<int, 2> flags{};
  for (std::size_t side = 0; side < 2; ++side) {
    Descriptor copy = thread.copy_descriptor(ends.at(side));
    const short events = side == 0 ? POLLIN : POLLOUT;
    flags.at(side) = fcntl(copy.get(), F_GETFL);
    const bool blocks =
        (flags.at(side) & O_NONBLOCK) == 0 &&
        (is_sendfile || (call[call.number == SYS_tee ? 3 : 5] & SPLICE_F_NONBLOCK) == 0);
    if (blocks && !is_ready(copy, events)) {
      Wait wait{.restarts = true};
      wait.watch(std::move(copy), events);
      return Decision::wait_for(std::move(wait));
    }
  }
  const auto set_flags = [&thread, ends, flags](int more) {
    for (std::size_t side = 0; side < 2; ++side) {
      fcntl(thread.copy_descriptor(ends.at(side)).get(), F_SETFL, flags.at(side) | more);
    }
  };
  set_flags(O_NONBLOCK);
  return Decision::run([set_flags](long result) {
    set_flags(0);
    return result;
  });
}

} // namespace

void add_io_calls(CallTable& table) {
  table.handle({SYS_read, SYS_readv, SYS_pread64, SYS_preadv, SYS_preadv2, SYS_recvfrom,
                SYS_recvmsg, SYS_recvmmsg, SYS_accept, SYS_accept4, SYS_write, SYS_writev,
                SYS_pwrite64, SYS_pwritev, SYS_pwritev2, SYS_sendto, SYS_sendmsg, SYS_sendmmsg},
               on_transfer);
  table.handle({SYS_sendfile, SYS_splice, SYS_tee}, on_splice);
}

} // namespace covey
