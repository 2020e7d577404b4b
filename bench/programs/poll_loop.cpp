// Sleeps and polls its sockets 1,200 times a second, as an autopilot's simulator does: a datagram
// socket by `recv`, and two listening ones by `select`. It reports ten times a second.
#include <array>
#include <cstdint>
#include <cstdio>

#include <netinet/in.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <unistd.h>

namespace {

int open_port(int type, std::uint16_t port) {
  const int socket = ::socket(AF_INET, type | SOCK_NONBLOCK, 0);
  const sockaddr_in place{AF_INET, htons(port)};
  const int yes = 1;
  setsockopt(socket, SOL_SOCKET, SO_BROADCAST, &yes, sizeof yes);
  return bind(socket, reinterpret_cast<const sockaddr*>(&place), sizeof place) == 0 ? socket : -1;
}

bool is_readable(int socket) {
  fd_set wanted;
  FD_ZERO(&wanted);
  FD_SET(socket, &wanted);
  timeval none{};
  return select(socket + 1, &wanted, nullptr, nullptr, &none) > 0;
}

} // namespace

int main() {
  const int radio = open_port(SOCK_DGRAM, 5501);
  const std::array listeners{open_port(SOCK_STREAM, 5760), open_port(SOCK_STREAM, 5762)};
  if (radio < 0 || listen(listeners[0], 1) != 0 || listen(listeners[1], 1) != 0) {
    return 1;
  }
  const sockaddr_in everyone{AF_INET, htons(5501), {INADDR_BROADCAST}};
  for (long turn = 0, heard = 0;; ++turn) {
    long other = 0;
    heard += recv(radio, &other, sizeof other, 0) > 0 ? 1 : 0;
    for (const int listener : listeners) {
      if (is_readable(listener)) {
        close(accept(listener, nullptr, nullptr));
      }
    }
    if (turn % 120 == 0) {
      sendto(radio, &turn, sizeof turn, 0, reinterpret_cast<const sockaddr*>(&everyone),
             sizeof everyone);
    }
    if (turn % 1200 == 0) {
      std::printf("turn %ld, heard %ld\n", turn, heard);
      std::fflush(stdout);
    }
    usleep(833);
  }
}
