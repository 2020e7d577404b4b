// Robot 2 sends robot 1 three streams, and gets the sum of each back.

#include "bare.hpp"

namespace {

std::array<unsigned char, 50'000> bytes;

void serve() {
  const long server = open_socket(SOCK_STREAM, 7);
  call(SYS_listen, server, 4);
  for (;;) {
    const long stream = call(SYS_accept, server, 0, 0);
    long sum = 0;
    for (long size = 0; (size = call(SYS_read, stream, &bytes, sizeof bytes)) > 0;) {
      for (long at = 0; at < size; ++at) {
        sum += bytes[at];
      }
    }
    observe(0, call(SYS_write, stream, &sum, sizeof sum));
    call(SYS_close, stream);
  }
}

} // namespace

void run(int agent) {
  if (agent == 1) {
    serve();
  }
  for (long round = 1; round <= 3; ++round) {
    sleep_for(100 * millisecond);
    const long stream = call(SYS_socket, AF_INET, SOCK_STREAM, 0);
    const sockaddr_in server = address_of(1, 7);
    observe(round, call(SYS_connect, stream, &server, sizeof server));
    call(SYS_getrandom, &bytes, sizeof bytes, 0);
    observe(round, call(SYS_sendto, stream, &bytes, sizeof bytes, MSG_NOSIGNAL, 0, 0));
    call(SYS_shutdown, stream, SHUT_WR);
    long sum = 0;
    call(SYS_recvfrom, stream, &sum, sizeof sum, MSG_WAITALL, 0, 0);
    observe(round, sum);
    call(SYS_close, stream);
  }
}
