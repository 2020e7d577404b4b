// Agent 1 asks agent 2 until it has 50 answers. With an argument it writes past its buffer.

#include <arpa/inet.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(int count, char**) {
  char* buffer = malloc(8);
  buffer[count > 1 ? 8 : 0] = '?';
  struct pollfd link = {socket(AF_INET, SOCK_DGRAM, 0), POLLIN};
  struct sockaddr_in peer = {AF_INET, htons(7000)};
  bind(link.fd, (struct sockaddr*)&peer, sizeof peer);
  const int asks = atoi(getenv("COVEY_ID")) == 1;
  inet_aton(asks ? "198.18.0.2" : "198.18.0.1", &peer.sin_addr);
  for (int answers = 0; answers < 50; answers += asks && link.revents != 0) {
    usleep(asks ? 100000 : 0);
    sendto(link.fd, buffer, 1, 0, (struct sockaddr*)&peer, sizeof peer);
    if (poll(&link, 1, asks ? 100 : -1) > 0) {
      recv(link.fd, buffer, 8, 0);
    }
  }
  puts("job done");
  free(buffer);
}
