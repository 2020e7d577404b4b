// Reading, writing and accepting, on any kind of descriptor.

#include <climits>
#include <fcntl.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/sockets.hpp"
#include "robot/tracer/calls/terminals.hpp"
#include "robot/tracer/calls/transfer.hpp"
#include "robot/tracer/network/interfaces.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {
namespace {

Decision on_file(Guest& guest, const Transfer& transfer, const OpenFile& file) {
  if (transfer.writes()) {
    if (guest.kernel_files.holds(file) &&
        KernelFiles::take_write(guest, file.path(), transfer.contents(4096))) {
      return Decision::answer(static_cast<long>(transfer.size())).for_free();
    }
    guest.note_write(file, transfer.size());
  } else if (guest.kernel_files.holds(file)) {
    const off_t start = transfer.offset().value_or(lseek(file.get(), 0, SEEK_CUR));
    if (const std::optional<std::string>& text = guest.kernel_files.text_of(guest, file, start)) {
      const long size = transfer.fill(
          std::string_view{*text}.substr(std::min(static_cast<std::size_t>(start), text->size())));
      if (size > 0 && !transfer.offset()) {
        lseek(file.get(), start + size, SEEK_SET);
      }
      return Decision::answer(size).for_free();
    }
  }
  return Decision::run().for_free();
}

bool is_random_device(const OpenFile& file) {
  return file.kind == OpenFile::Kind::device &&
         (file.device == makedev(1, 8) || file.device == makedev(1, 9));
}

Decision on_device(Guest& guest, const Transfer& transfer, const SharedFile& file) {
  constexpr std::uint64_t most_random_bytes = 32 << 20;
  if (!transfer.writes() && is_random_device(*file)) {
    return Decision::answer(
        transfer.fill(guest.chance.bytes(std::min(transfer.size(), most_random_bytes))));
  }
  const short events = transfer.writes() ? POLLOUT : POLLIN;
  if (file->is_ready(events) || !file->blocks()) {
    return Decision::run();
  }
  return Decision::wait_for({.restarts = true, .watched = {{file, events}}});
}

/// A blocking write, or a read with MSG_WAITALL, goes on until all of it is done.
Decision attempt_whole(Call& call, const Transfer& transfer, bool is_socket) {
  Decision attempt =
      Decision::attempt([&call, size = transfer.size()](long result) -> std::optional<long> {
        if (result <= 0) {
          return call.bytes_done > 0 ? static_cast<long>(call.bytes_done) : result;
        }
        call.bytes_done += static_cast<std::uint64_t>(result);
        return call.bytes_done < size ? std::nullopt
                                      : std::optional{static_cast<long>(call.bytes_done)};
      });
  if (call.bytes_done > 0) {
    attempt.substitute = transfer.rest(is_socket);
  }
  return attempt;
}

Decision::Then stamps_for(Guest& guest, Thread& thread, Call& call) {
  const bool has_control = call.number == SYS_recvmsg &&
                           thread.read<msghdr>(call[1]).value_or(msghdr{}).msg_controllen > 0;
  if (!has_control && call.number != SYS_recvmmsg) {
    return nullptr;
  }
  return on_success([&guest, &thread, &call](long count) {
    for (long i = 0; i < (call.number == SYS_recvmmsg ? count : 1); ++i) {
      stamp_message(guest, thread, call[1] + static_cast<Address>(i) * sizeof(mmsghdr));
    }
  });
}

/// Whether a blocking call is sure to return at once. It then needs no attempt, which costs two
/// more stops. A Unix socket does not know whether the receiver has room.
bool returns_at_once(const Call& call, const OpenFile& file, bool writes, bool is_stream) {
  if (call.number == SYS_recvmmsg || call.number == SYS_sendmmsg ||
      (writes && (is_stream || file.domain == AF_UNIX))) {
    return false;
  }
  const short wanted = writes ? POLLOUT : POLLIN;
  return events_of(file.get(), wanted) == wanted;
}

/// A short write to a pipe with room cannot block, so the tracer makes it, which saves a stop.
bool write_to_pipe(const Transfer& transfer, const Call& call, const OpenFile& file) {
  if (call.number != SYS_write || call.bytes_done > 0 || call[2] == 0 || call[2] > PIPE_BUF ||
      !file.is_pipe || events_of(file.get(), POLLOUT) != POLLOUT) {
    return false;
  }
  const std::string bytes = transfer.contents(PIPE_BUF);
  return bytes.size() == call[2] && write(file.get(), bytes.data(), bytes.size()) > 0;
}

Decision on_blocking(Guest& guest, Thread& thread, Call& call, const SharedFile& file) {
  const bool is_socket = file->kind == OpenFile::Kind::socket;
  const Transfer transfer{thread, call};
  const bool writes = transfer.writes();
  if (write_to_pipe(transfer, call, *file)) {
    return Decision::answer(static_cast<long>(call[2]));
  }
  const bool is_stream = !is_socket || file->type == SOCK_STREAM;
  const bool wants_all =
      is_stream &&
      (writes || (is_socket && (transfer.flags() & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL));
  if ((transfer.flags() & MSG_WAITALL) == 0 && returns_at_once(call, *file, writes, is_stream)) {
    return Decision::run(stamps_for(guest, thread, call));
  }
  // Linux keeps an error for the next call, where another try of this one would take it.
  if (call.bytes_done > 0 && is_socket && (events_of(file->get(), 0) & POLLERR) != 0 &&
      (writes || file->unread_bytes() == 0)) {
    return Decision::answer(static_cast<long>(call.bytes_done));
  }
  if (is_socket && !call.has_waited) {
    call.deadline = deadline_of_socket(guest, *file, writes);
  }
  Decision decision = wants_all ? attempt_whole(call, transfer, is_socket)
                                : Decision::attempt(stamps_for(guest, thread, call));
  if (call.number == SYS_recvmmsg) {
    // An attempt that got some messages would leave an error behind.
    call.would_block = !file->is_ready(POLLIN);
    decision = Decision::run(decision.then)
                   .as(call.number, {call[0], call[1], call[2], call[3] | MSG_DONTWAIT});
  } else if (!writes && !is_stream && (transfer.flags() & (MSG_ERRQUEUE | MSG_OOB)) == 0) {
    call.would_block = call.would_block || !file->is_ready(POLLIN);
  }
  const short events = writes ? POLLOUT : POLLIN;
  call.ends_well_at_signal = file->is_tcp() && call.number == SYS_recvfrom && call[2] == 0;
  return attempt_or_wait(guest, call, std::move(decision),
                         {.restarts = !call.deadline, .watched = {{file, events}}},
                         call.bytes_done > 0 ? static_cast<long>(call.bytes_done) : -EAGAIN);
}

/// The kernel lists these tables in the order of a hash that it seeds itself.
void check_netlink_request(Guest& guest, const Thread& thread, const Transfer& transfer,
                           int protocol) {
  const std::vector<iovec> buffers = transfer.buffers();
  const std::optional<nlmsghdr> header =
      buffers.empty() ? std::nullopt
                      : thread.read<nlmsghdr>(reinterpret_cast<Address>(buffers[0].iov_base));
  if (protocol == NETLINK_SOCK_DIAG) {
    guest.mark_unrepeatable("listed the kernel's sockets");
  } else if (protocol == NETLINK_ROUTE && header && header->nlmsg_type == RTM_GETNEIGH &&
             (header->nlmsg_flags & NLM_F_DUMP) != 0) {
    guest.mark_unrepeatable("listed the kernel's neighbours");
  }
}

/// TCP would hold such data back until a timer on the real clock sends it. The flag is only a hint.
Decision without_msg_more(Decision decision, const Call& call) {
  auto [number, arguments] = decision.substitute.value_or(std::pair{call.number, call.arguments});
  arguments.at(number == SYS_sendmsg ? 2 : 3) &= ~std::uint64_t{MSG_MORE};
  return std::move(decision).as(number, arguments);
}

Decision on_transfer(Guest& guest, Thread& thread, Call& call) {
  const Transfer transfer{thread, call};
  SharedFile file;
  // While the tape plays, such a file need not even be open.
  const bool reads_plain_file = !transfer.writes() && tape.recall([&] {
    file = guest.file_at(thread, 0);
    return file && file->kind == OpenFile::Kind::file && !guest.kernel_files.holds(*file);
  });
  if (reads_plain_file) {
    return Decision::run().for_free();
  }
  file = file ? file : guest.file_at(thread, 0);
  if (!file) {
    return Decision::run();
  }
  if (file->kind == OpenFile::Kind::file) {
    return on_file(guest, transfer, *file);
  }
  // Only a loop that moves no data takes strides.
  if (guest.scheduler.suspects_polling() &&
      (events_of(file->get(), transfer.writes() ? POLLOUT : POLLIN) &
       (POLLIN | POLLOUT | POLLHUP)) == (transfer.writes() ? POLLOUT : POLLIN)) {
    guest.scheduler.note_progress();
  }
  if ((call.number == SYS_read || call.number == SYS_readv) && transfer.size() == 0) {
    return Decision::run(); // It never blocks.
  }
  if (Terminals::is_terminal(*file)) {
    return on_terminal(guest, thread, call, file);
  }
  if (file->kind == OpenFile::Kind::device) {
    return on_device(guest, transfer, file);
  }
  if (const int error = guest.sockets.take_timeout(*file)) {
    return Decision::answer(-error);
  }
  if (transfer.writes() &&
      (file->domain == AF_NETLINK || guest.interfaces->tunnel_of(*file) != nullptr)) {
    guest.interfaces->expect_change();
  }
  if (transfer.writes()) {
    file->domain == AF_NETLINK ? check_netlink_request(guest, thread, transfer, file->protocol)
                               : guest.sockets.choose_port(*file);
  }
  const bool corks =
      transfer.writes() && (transfer.flags() & MSG_MORE) != 0 && file->type == SOCK_STREAM;
  if (corks && file->is_tcp()) {
    guest.add_caveat("sent with MSG_MORE, which holds nothing back in virtual time");
  }
  const bool asks_not_to_wait = (transfer.flags() & MSG_DONTWAIT) != 0;
  const bool blocks = !asks_not_to_wait && file->blocks();
  // A write to a stream may raise SIGPIPE.
  if (!blocks && (file->domain == AF_INET || file->domain == AF_INET6) &&
      (!transfer.writes() || file->type == SOCK_DGRAM)) {
    guest.shortcuts.note_plain_socket(
        thread, (transfer.writes() ? ShortcutTerms::may_write : ShortcutTerms::may_read) |
                    (asks_not_to_wait ? 0 : ShortcutTerms::never_blocks));
  }
  Decision decision = blocks ? on_blocking(guest, thread, call, file)
                             : Decision::run(stamps_for(guest, thread, call));
  return corks ? without_msg_more(std::move(decision), call) : std::move(decision);
}

/// For a source whose bytes the tracer makes up. None if the kernel's own will do.
std::optional<long> copy_made_up(Guest& guest, const Thread& thread, const Call& call,
                                 const OpenFile& source, const OpenFile& sink) {
  const bool is_sendfile = call.number == SYS_sendfile;
  const Address offset = call[is_sendfile ? 2 : 1];
  const off_t start =
      std::max<off_t>(thread.read<off_t>(offset).value_or(lseek(source.get(), 0, SEEK_CUR)), 0);
  // A pipe or a socket that is ready has room for this much.
  const std::size_t most = std::min<std::uint64_t>(
      call[is_sendfile ? 3 : 4], sink.kind == OpenFile::Kind::file ? 1 << 20 : PIPE_BUF);
  std::string bytes;
  if (is_random_device(source)) {
    bytes = guest.chance.bytes(most);
  } else if (const std::optional<std::string>& text =
                 guest.kernel_files.text_of(guest, source, start)) {
    bytes = text->substr(std::min(static_cast<std::size_t>(start), text->size()), most);
  } else {
    return std::nullopt;
  }
  const ssize_t size =
      sink.kind == OpenFile::Kind::socket
          ? send(sink.get(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL)
          : write(sink.get(), bytes.data(), bytes.size());
  if (size < 0) {
    return -errno;
  }
  guest.note_write(sink, bytes.size());
  offset != 0 ? thread.write(offset, start + size) : lseek(source.get(), start + size, SEEK_SET);
  return size;
}

/// These move data from one descriptor to another, and may move less than they were asked to. They
/// give up on a pending signal before they try, so they run with both made non-blocking.
Decision on_splice(Guest& guest, Thread& thread, Call& call) {
  const bool is_sendfile = call.number == SYS_sendfile;
  const bool is_tee = call.number == SYS_tee;
  const std::array ends{guest.file_at(thread, is_sendfile ? 1 : 0),
                        guest.file_at(thread, is_sendfile ? 0
                                              : is_tee    ? 1
                                                          : 2)};
  if (!ends[0] || !ends[1]) {
    return Decision::answer(-EBADF);
  }
  const std::array flags{fcntl(ends[0]->get(), F_GETFL), fcntl(ends[1]->get(), F_GETFL)};
  const auto is_pipe = [&](std::size_t side) {
    return ends.at(side)->kind == OpenFile::Kind::other;
  };
  bool pipes_block = is_sendfile || (call[is_tee ? 3 : 5] & SPLICE_F_NONBLOCK) == 0;
  for (std::size_t side = 0; side < 2; ++side) {
    pipes_block = pipes_block && (!is_pipe(side) || (flags.at(side) & O_NONBLOCK) == 0);
  }
  bool must_wait = false;
  for (std::size_t side = 0; side < 2 && !must_wait; ++side) {
    const short events = side == 0 ? POLLIN : POLLOUT;
    const bool is_like_pipe =
        is_pipe(side) || (side == 0 && ends[0]->domain == AF_UNIX && ends[0]->type == SOCK_STREAM);
    const bool is_ready = ends.at(side)->is_ready(events);
    must_wait = !is_ready && (pipes_block || !is_like_pipe) && (flags.at(side) & O_NONBLOCK) == 0;
    if (must_wait && call.was_tried) {
      return Decision::wait_for({.restarts = true, .watched = {{ends.at(side), events}}});
    }
  }
  if (!is_tee && (is_random_device(*ends[0]) || guest.kernel_files.holds(*ends[0]))) {
    if (must_wait) {
      return Decision::wait_for({.restarts = true, .watched = {{ends[1], POLLOUT}}});
    }
    if (const std::optional<long> result = copy_made_up(guest, thread, call, *ends[0], *ends[1])) {
      return Decision::answer(*result);
    }
  }
  guest.note_write(*ends[1], ~0U);
  const auto set_flags = [ends, flags](int more) {
    for (std::size_t side = 0; side < 2; ++side) {
      fcntl(ends.at(side)->get(), F_SETFL, flags.at(side) | more);
    }
  };
  set_flags(O_NONBLOCK);
  Decision decision = Decision::run([set_flags, must_wait, &call](long result) {
    set_flags(0);
    call.was_tried = true;
    return must_wait && result == -EAGAIN ? std::nullopt : std::optional{result};
  });
  decision.is_free = must_wait;
  return decision;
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
