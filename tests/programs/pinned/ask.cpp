// Robot 2 asks robot 1 once, and fails without an answer. A hunt has found that in a sample.

#include <poll.h>

#include "bare.hpp"

void run(int agent) {
  const long socket = open_socket(SOCK_DGRAM, 7);
  const sockaddr_in other = address_of(3 - agent, 7);
  pollfd readable{static_cast<int>(socket), POLLIN};
  agent == 1 ? call(SYS_poll, &readable, 1, -1) : sleep_for(250 * millisecond);
  call(SYS_sendto, socket, "hello", 5, 0, &other, sizeof other);
  call(SYS_exit_group, call(SYS_poll, &readable, 1, 1000) == 1 ? 0 : 1);
}
