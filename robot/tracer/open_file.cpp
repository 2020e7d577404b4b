#include "robot/tracer/open_file.hpp"

#include <fcntl.h>
#include <filesystem>
#include <netinet/in.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include "robot/init/system.hpp"

namespace covey {

OpenFile::OpenFile(Descriptor copy) : copy_(std::move(copy)) {
  struct stat file {};
  if (fstat(get(), &file) != 0) { // As for a file of /proc whose process is gone.
    kind = Kind::file;
    return;
  }
  id = id_of(file);
  device = file.st_rdev;
  is_pipe = S_ISFIFO(file.st_mode);
  kind = S_ISREG(file.st_mode) || S_ISDIR(file.st_mode) ? Kind::file
         : S_ISCHR(file.st_mode)                        ? Kind::device
         : S_ISSOCK(file.st_mode)                       ? Kind::socket
                                                        : Kind::other;
  is_epoll = kind == Kind::other && !is_pipe && path().ends_with("[eventpoll]");
  if (kind == Kind::socket) {
    domain = socket_option(SOL_SOCKET, SO_DOMAIN);
    type = socket_option(SOL_SOCKET, SO_TYPE);
    protocol = socket_option(SOL_SOCKET, SO_PROTOCOL);
  }
}

bool OpenFile::is_tcp() const {
  return type == SOCK_STREAM && protocol == IPPROTO_TCP &&
         (domain == AF_INET || domain == AF_INET6);
}

std::size_t OpenFile::unread_bytes() const {
  int count = 0;
  ioctl(get(), FIONREAD, &count);
  return static_cast<std::size_t>(count);
}

std::string OpenFile::path() const {
  std::error_code gone;
  return std::filesystem::read_symlink(link(), gone);
}

bool OpenFile::blocks() const { return (fcntl(get(), F_GETFL) & O_NONBLOCK) == 0; }

bool OpenFile::is_ready(short events) const { return events_of(get(), events) != 0; }

int OpenFile::socket_option(int level, int name) const {
  int value = 0;
  socklen_t size = sizeof value;
  return getsockopt(get(), level, name, &value, &size) == 0 ? value : -1;
}

} // namespace covey
