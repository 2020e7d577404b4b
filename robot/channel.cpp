#include "robot/channel.hpp"
#include "model/limits.hpp"

#include <array>
#include <cstring>
#include <memory>
#include <system_error>

#include <sys/socket.h>

namespace covey {
namespace {

constexpr std::size_t most_descriptors = 1 + limits::networks;

struct alignas(cmsghdr) DescriptorSpace {
  std::array<char, CMSG_SPACE(most_descriptors * sizeof(int))> bytes{};
};

} // namespace

std::pair<Descriptor, Descriptor> Channel::make_sockets() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
  return {Descriptor{ends[0]}, Descriptor{ends[1]}};
}

bool Channel::send(const google::protobuf::MessageLite& message, bool waits,
                   const std::vector<int>& descriptors) const {
  std::string bytes = message.SerializeAsString();
  iovec part{bytes.data(), bytes.size()};
  msghdr header{.msg_iov = &part, .msg_iovlen = 1};
  DescriptorSpace space;
  if (!descriptors.empty()) {
    const std::size_t size = descriptors.size() * sizeof(int);
    header.msg_control = space.bytes.data();
    header.msg_controllen = CMSG_SPACE(size);
    cmsghdr* rights = CMSG_FIRSTHDR(&header);
    *rights = {CMSG_LEN(size), SOL_SOCKET, SCM_RIGHTS};
    std::memcpy(CMSG_DATA(rights), descriptors.data(), size);
  }
  while (sendmsg(socket_.get(), &header, MSG_NOSIGNAL | (waits ? 0 : MSG_DONTWAIT)) < 0) {
    if (errno == EAGAIN || errno == EPIPE || errno == ECONNRESET) {
      return errno != EAGAIN;
    }
    if (errno != EINTR) {
      throw std::system_error(errno, std::generic_category());
    }
  }
  return true;
}

Channel::Got Channel::receive(google::protobuf::MessageLite& message, bool waits,
                              std::vector<Descriptor>* descriptors) const {
  // Not cleared, so that only the pages that messages touch take memory.
  thread_local const auto buffer = std::make_unique_for_overwrite<std::array<char, most_bytes>>();
  iovec part{buffer->data(), buffer->size()};
  DescriptorSpace space;
  msghdr header{nullptr, 0, &part, 1, space.bytes.data(), space.bytes.size()};
  ssize_t size = 0;
  // A reset only says that the other end left orders unread. Its last messages follow.
  do {
    size = recvmsg(socket_.get(), &header, MSG_CMSG_CLOEXEC | (waits ? 0 : MSG_DONTWAIT));
  } while (size < 0 && (errno == EINTR || errno == ECONNRESET));
  if (size <= 0) {
    return size < 0 && errno == EAGAIN ? Got::nothing : Got::closed;
  }
  if (const cmsghdr* rights = CMSG_FIRSTHDR(&header); rights != nullptr && descriptors != nullptr) {
    for (std::size_t at = 0; CMSG_LEN(at) < rights->cmsg_len; at += sizeof(int)) {
      int number = 0;
      std::memcpy(&number, CMSG_DATA(rights) + at, sizeof number);
      descriptors->emplace_back(number);
    }
  }
  return message.ParseFromArray(buffer->data(), static_cast<int>(size)) ? Got::message
                                                                        : Got::closed;
}

void Channel::finish_sending() const { shutdown(socket_.get(), SHUT_WR); }

} // namespace covey
