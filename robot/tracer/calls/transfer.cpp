#include "robot/tracer/calls/transfer.hpp"

#include <climits>

#include <sys/socket.h>
#include <sys/syscall.h>

namespace covey {

bool Transfer::writes() const {
  const long number = call_.number;
  return number == SYS_write || number == SYS_writev || number == SYS_pwrite64 ||
         number == SYS_pwritev || number == SYS_pwritev2 || number == SYS_sendto ||
         number == SYS_sendmsg || number == SYS_sendmmsg;
}

int Transfer::flags() const {
  switch (call_.number) {
  case SYS_recvfrom:
  case SYS_sendto:
  case SYS_recvmmsg:
  case SYS_sendmmsg:
    return call_.integer(3);
  case SYS_recvmsg:
  case SYS_sendmsg:
    return call_.integer(2);
  default:
    return 0;
  }
}

std::optional<off_t> Transfer::offset() const {
  const bool has_one = call_.number == SYS_pread64 || call_.number == SYS_preadv ||
                       call_.number == SYS_preadv2 || call_.number == SYS_pwrite64 ||
                       call_.number == SYS_pwritev || call_.number == SYS_pwritev2;
  return has_one && static_cast<off_t>(call_[3]) >= 0 ? std::optional{static_cast<off_t>(call_[3])}
                                                      : std::nullopt;
}

std::vector<iovec> Transfer::buffers() const {
  const auto list = [&](Address address, std::uint64_t count) {
    return thread_.read_array<iovec>(address, count <= IOV_MAX ? count : 0);
  };
  switch (call_.number) {
  case SYS_read:
  case SYS_write:
  case SYS_pread64:
  case SYS_pwrite64:
  case SYS_recvfrom:
  case SYS_sendto:
    return {{reinterpret_cast<void*>(call_[1]), call_[2]}}; // NOLINT(performance-no-int-to-ptr)
  case SYS_readv:
  case SYS_writev:
  case SYS_preadv:
  case SYS_pwritev:
  case SYS_preadv2:
  case SYS_pwritev2:
    return list(call_[1], call_[2]);
  case SYS_recvmsg:
  case SYS_sendmsg: {
    const msghdr message = thread_.read<msghdr>(call_[1]).value_or(msghdr{});
    return list(reinterpret_cast<Address>(message.msg_iov), message.msg_iovlen);
  }
  default:
    return {};
  }
}

std::uint64_t Transfer::size() const {
  std::uint64_t bytes = 0;
  for (const iovec& buffer : buffers()) {
    bytes += buffer.iov_len;
  }
  return bytes;
}

std::string Transfer::contents(std::size_t most) const {
  std::string bytes;
  for (const iovec& buffer : buffers()) {
    const std::vector<char> piece = thread_.read_array<char>(
        reinterpret_cast<Address>(buffer.iov_base), std::min(buffer.iov_len, most - bytes.size()));
    bytes.append(piece.begin(), piece.end());
  }
  return bytes;
}

long Transfer::fill(std::string_view bytes) const {
  std::size_t done = 0;
  for (const iovec& buffer : buffers()) {
    const std::string_view piece = bytes.substr(done, buffer.iov_len);
    if (!thread_.write_bytes(reinterpret_cast<Address>(buffer.iov_base), piece.data(),
                             piece.size())) {
      return -EFAULT;
    }
    done += piece.size();
  }
  return static_cast<long>(done);
}

std::pair<long, Arguments> Transfer::rest(bool is_socket) const {
  const long number = writes() ? (is_socket ? SYS_sendto : SYS_write) : SYS_recvfrom;
  std::uint64_t skipped = call_.bytes_done;
  for (const iovec& buffer : buffers()) {
    if (skipped < buffer.iov_len) {
      return {number,
              {call_[0], reinterpret_cast<Address>(buffer.iov_base) + skipped,
               buffer.iov_len - skipped, static_cast<std::uint64_t>(flags())}};
    }
    skipped -= buffer.iov_len;
  }
  return {number, {call_[0]}};
}

} // namespace covey
