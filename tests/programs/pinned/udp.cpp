// Each robot asks the other, with datagrams of up to three fragments, and answers in a thread.

#include <sys/time.h>

#include "bare.hpp"

namespace {

Thread answerer;

void answer(long socket) {
  for (std::array<char, 4096> bytes;;) {
    sockaddr_in from{};
    socklen_t size = sizeof from;
    const long got = call(SYS_recvfrom, socket, &bytes, sizeof bytes, 0, &from, &size);
    call(SYS_sendto, socket, &bytes, got / 2, 0, &from, size);
  }
}

} // namespace

void run(int agent) {
  answerer.start(answer, open_socket(SOCK_DGRAM, 7));
  const long socket = call(SYS_socket, AF_INET, SOCK_DGRAM, 0);
  const sockaddr_in other = address_of(3 - agent, 7);
  call(SYS_connect, socket, &other, sizeof other);
  const timeval patience{0, 40'000};
  call(SYS_setsockopt, socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  std::array<char, 4000> bytes;
  for (long round = 1; round <= 100; ++round) {
    call(SYS_getrandom, &bytes, sizeof bytes, 0);
    observe(round, call(SYS_write, socket, &bytes, round * 40));
    observe(round, call(SYS_read, socket, &bytes, sizeof bytes));
    sleep_for(10 * millisecond);
  }
}
