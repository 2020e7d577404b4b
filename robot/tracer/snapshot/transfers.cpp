#include "robot/tracer/snapshot/transfers.hpp"

#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "robot/tracer/calls/transfer.hpp"
#include "robot/tracer/snapshot/tape.hpp"
#include "robot/tracer/terminals.hpp"

namespace covey {
namespace {

/// A call asks for this much more than it got, so that the kernel again finds no more, or no room.
constexpr std::uint64_t surplus_bytes = 1 << 16;

std::string bytes_at(const Tracee& thread, const void* address, std::size_t size) {
  const std::vector<char> bytes =
      thread.read_array<char>(reinterpret_cast<Address>(address), std::min(size, Redo::most_data));
  return {bytes.begin(), bytes.end()};
}

class TransferRedo {
public:
  TransferRedo(const Tracee& thread, const Call& call, const OpenFile& file, long result)
      : thread_(thread), call_(call), file_(file), transfer_(thread, call) {
    // With these it matters who calls, as for passing descriptors.
    const bool tells_sender =
        file.domain == AF_UNIX || file.domain == AF_NETLINK || Terminals::is_terminal(file);
    redo_.head = {thread.id,
                  tells_sender ? Redo::Way::unblocked : Redo::Way::by_tracer,
                  0,
                  call.number,
                  call.arguments,
                  was_interrupted(result) ? -EAGAIN : result};
  }

  Redo write() && {
    const std::string bytes = transfer_.contents(size_to_ask());
    const std::uint64_t data = redo_.place(bytes);
    if (call_.number == SYS_sendto) {
      if (call_[4] != 0) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        redo_.point(4, redo_.place(bytes_at(thread_, reinterpret_cast<void*>(call_[4]),
                                            static_cast<socklen_t>(call_[5]))));
      }
    } else if (call_.number == SYS_sendmsg) {
      const msghdr given = thread_.read<msghdr>(call_[1]).value_or(msghdr{});
      const std::uint64_t header = place_message(data, bytes.size(), given.msg_controllen,
                                                 given.msg_name != nullptr ? given.msg_namelen : 0);
      for (const auto& [field, source, size] :
           {std::tuple{offsetof(msghdr, msg_name), given.msg_name, std::size_t{given.msg_namelen}},
            {offsetof(msghdr, msg_control), given.msg_control, given.msg_controllen}}) {
        if (source != nullptr) {
          redo_.point_within(header + field, redo_.place(bytes_at(thread_, source, size)));
        }
      }
      return std::move(redo_);
    } else if (call_.number != SYS_write && call_.number != SYS_pwrite64) {
      redo_.point(1, place_vector(data, bytes.size()));
      redo_.head.arguments[2] = 1;
      return std::move(redo_);
    }
    redo_.point(1, data);
    redo_.head.arguments[2] = bytes.size();
    return std::move(redo_);
  }

  Redo read(std::uint64_t control_bytes) && {
    const std::uint64_t size = std::min(size_to_ask(), Redo::most_data);
    const auto flags = static_cast<std::uint64_t>(transfer_.flags());
    if (redo_.head.result == 0) { // After a shutdown, a datagram socket says so only if it blocks.
      redo_.head.result = Redo::any_result;
    }
    if (call_.number == SYS_recvmsg && file_.domain == AF_UNIX) {
      control_bytes = std::min(control_bytes, surplus_bytes);
      const std::uint64_t header = place_message(Redo::most_data, size, control_bytes, 0);
      redo_.point_within(header + offsetof(msghdr, msg_control),
                         redo_.place(std::string(control_bytes, '\0')));
    } else {
      redo_.head.number =
          call_.number == SYS_recvfrom || call_.number == SYS_recvmsg ? SYS_recvfrom : SYS_read;
      redo_.head.arguments = {call_[0], 0, size, flags};
      redo_.point(1, Redo::most_data);
    }
    return std::move(redo_);
  }

  Redo seek() && {
    const off_t offset = lseek(file_.get(), 0, SEEK_CUR);
    redo_.head = {thread_.id,
                  Redo::Way::seek,
                  0,
                  SYS_lseek,
                  {call_[0], static_cast<std::uint64_t>(offset), SEEK_SET},
                  offset < 0 ? Redo::any_result : offset};
    return std::move(redo_);
  }

  Redo accept() && {
    redo_.head.way = Redo::Way::unblocked;
    redo_.head.arguments[1] = redo_.head.arguments[2] = 0;
    return std::move(redo_);
  }

  Redo connect() && {
    const bool is_under_way = redo_.head.result == -EAGAIN;
    redo_.head.way = is_under_way ? Redo::Way::unblocked : Redo::Way::in_thread;
    redo_.head.result = is_under_way ? Redo::any_result : redo_.head.result;
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    redo_.point(1, redo_.place(bytes_at(thread_, reinterpret_cast<void*>(call_[1]),
                                        static_cast<socklen_t>(call_[2]))));
    return std::move(redo_);
  }

  // It takes the events of descriptors that tell of each change only once.
  Redo take_events() && {
    redo_.head.number = SYS_epoll_wait;
    redo_.head.arguments[3] = 0;
    redo_.head.result = std::max(redo_.head.result, 0L);
    redo_.point(1, Redo::most_data);
    return std::move(redo_);
  }

private:
  std::uint64_t size_to_ask() const {
    const bool is_whole = file_.kind == OpenFile::Kind::socket && file_.type != SOCK_STREAM;
    return std::min(transfer_.size(),
                    is_whole ? Redo::most_data
                             : static_cast<std::uint64_t>(std::max(redo_.head.result, 0L)) +
                                   surplus_bytes);
  }

  std::uint64_t place_vector(std::uint64_t data, std::size_t size) {
    const std::uint64_t vector = redo_.place_value(iovec{nullptr, size});
    redo_.point_within(vector, data);
    return vector;
  }

  std::uint64_t place_message(std::uint64_t data, std::size_t size, std::size_t control_bytes,
                              socklen_t name_bytes) {
    const std::uint64_t vector = place_vector(data, size);
    const std::uint64_t header = redo_.place_value(
        msghdr{.msg_namelen = name_bytes, .msg_iovlen = 1, .msg_controllen = control_bytes});
    redo_.point_within(header + offsetof(msghdr, msg_iov), vector);
    redo_.point(1, header);
    return header;
  }

  const Tracee& thread_;
  const Call& call_;
  const OpenFile& file_;
  Transfer transfer_;
  Redo redo_;
};

/// Each message of a `sendmmsg` or a `recvmmsg` becomes a call.
std::vector<Redo> redo_messages(const Tracee& thread, const Call& call, const OpenFile& file,
                                long result, std::uint64_t control_bytes) {
  std::vector<Redo> all;
  for (long index = 0; index < (result == 0 ? 0 : std::max(result, 1L)); ++index) {
    const Address header = call[1] + static_cast<Address>(index) * sizeof(mmsghdr);
    const Call one{call.number == SYS_sendmmsg ? SYS_sendmsg : SYS_recvmsg,
                   {call[0], header, call[3] & ~std::uint64_t{MSG_WAITFORONE}}};
    const long size = result < 0 ? result : thread.read<mmsghdr>(header).value().msg_len;
    std::ranges::move(redo_transfer(thread, one, file, size, control_bytes),
                      std::back_inserter(all));
  }
  return all;
}

} // namespace

std::vector<Redo> redo_transfer(const Tracee& thread, const Call& call, const OpenFile& file,
                                long result, std::uint64_t control_bytes) {
  if (result == -EFAULT || result == -EINVAL || result == -ENOTSOCK || result == -EBADF ||
      (file.kind == OpenFile::Kind::device && !Terminals::is_terminal(file))) {
    return {};
  }
  // The kernel begins a write to a sysctl anew if any namespace of the host holds its lock.
  if (file.kind == OpenFile::Kind::file && was_interrupted(result)) {
    return {};
  }
  TransferRedo redo{thread, call, file, result};
  switch (call.number) {
  case SYS_sendmmsg:
  case SYS_recvmmsg:
    return redo_messages(thread, call, file, result, control_bytes);
  case SYS_connect:
    return {std::move(redo).connect()};
  case SYS_epoll_wait:
  case SYS_epoll_pwait:
  case SYS_epoll_pwait2:
    return {std::move(redo).take_events()};
  default:
    break;
  }
  if (Transfer{thread, call}.writes()) {
    return {std::move(redo).write()};
  }
  if (file.kind == OpenFile::Kind::file) {
    return {std::move(redo).seek()};
  }
  if (result == -EAGAIN || result == -ESPIPE || was_interrupted(result) ||
      call.number == SYS_lseek || call.number == SYS_getdents || call.number == SYS_getdents64) {
    return {};
  }
  return {call.number == SYS_accept || call.number == SYS_accept4
              ? std::move(redo).accept()
              : std::move(redo).read(control_bytes)};
}

} // namespace covey
