#include <pthread.h>
#include <stdio.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include <arpa/inet.h>

static struct sockaddr_in peer;
static int listener;

static void* serve(void* unused) {
  for (unsigned char byte;;) {
    int client = accept(listener, NULL, NULL);
    if (read(client, &byte, 1) == 1) {
      ++byte;
      write(client, &byte, 1);
    }
    close(client);
  }
  return unused;
}

static void* ask(void* unused) {
  unsigned char byte, answer = 0;
  getrandom(&byte, 1, 0);
  usleep((500 + byte % 100) * 1000);
  int server = socket(AF_INET, SOCK_STREAM, 0);
  connect(server, (struct sockaddr*)&peer, sizeof peer);
  write(server, &byte, 1);
  read(server, &answer, 1);
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  printf("%s %d %ld\n", answer == (unsigned char)(byte + 1) ? "right" : "wrong", byte, now.tv_nsec);
  fflush(stdout);
  return unused;
}

int main(int count, char** words) {
  peer = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(7000)};
  listener = socket(AF_INET, SOCK_STREAM, 0);
  bind(listener, (struct sockaddr*)&peer, sizeof peer);
  listen(listener, 9);
  inet_pton(AF_INET, words[count - 1], &peer.sin_addr);
  for (int i = 0; i < 3; ++i) {
    pthread_t thread;
    pthread_create(&thread, NULL, ask, NULL);
  }
  serve(NULL);
}
