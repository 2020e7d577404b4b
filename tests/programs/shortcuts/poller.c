// Polls a socket, and tells what the calls have left below its stack.
#include <netinet/in.h>
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static __attribute__((noinline)) unsigned left_on_stack(int clears) {
  volatile unsigned char bytes[2048];
  unsigned count = 0;
  for (int at = 0; at < 1800; ++at) {
    count += bytes[at] != 0;
    bytes[at] = clears ? 0 : bytes[at];
  }
  return count;
}

int main(void) {
  const int radio = socket(AF_INET, SOCK_DGRAM, 0);
  const struct sockaddr_in place = {AF_INET, htons(4000), {htonl(INADDR_LOOPBACK)}};
  bind(radio, (const struct sockaddr*)&place, sizeof place);
  long heard = 0;
  unsigned left = 0;
  for (int turn = 0; turn < 300; ++turn) {
    struct pollfd wanted = {radio, POLLIN};
    char byte = 1;
    if (turn % 3 == 0) {
      sendto(radio, &byte, 1, MSG_DONTWAIT, (const struct sockaddr*)&place, sizeof place);
    }
    left_on_stack(1);
    heard += poll(&wanted, 1, 0) + recv(radio, &byte, 1, MSG_DONTWAIT);
    left = left_on_stack(0);
    usleep(100);
  }
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  printf("heard %ld @%ld %u\ndone\n", heard, now.tv_nsec, left);
  fflush(stdout);
  return getchar() != EOF;
}
