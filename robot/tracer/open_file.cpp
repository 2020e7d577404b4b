#include "robot/tracer/open_file.hpp"

#include <fcntl.h>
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
  kind = S_ISREG(file.st_mode) || S_ISDIR(file.st_mode) ? Kind::file
         : S_ISCHR(file.st_mode)                        ? Kind::device
         : S_ISSOCK(file.st_mode)                       ? Kind::socket
                                                        : Kind::other;
  if (kind == Kind::socket) {
    domain = socket_option(SOL_SOCKET, SO_DOMAIN);
    type = socket_option(SOL_SOCKET, SO_TYPE);
    protocol = socket_option(SOL_SOCKET, SO_PROTOCOL);
  }
}

bool OpenFile::blocks() const { return (fcntl(get(), F_GETFL) & O_NONBLOCK) == 0; }

bool OpenFile::is_ready(short events) const { return events_of(get(), events) != 0; }

int OpenFile::socket_option(int level, int name) const {
  int value = 0;
  socklen_t size = sizeof value;
  return getsockopt(get(), level, name, &value, &size) == 0 ? value : -1;
}

} // namespace covey
