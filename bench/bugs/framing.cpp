// Agent 2 reports to agent 1 over TCP, and waits for an answer to each line, but for the two lines
// of an alarm. The bug: the server takes each read for one line.

#include <cstring>

#include <netinet/tcp.h>

#include "sockets.hpp"

namespace {

bool say(int stream, const char* line) {
  return send(stream, line, std::strlen(line), MSG_NOSIGNAL) > 0;
}

void report(int stream) {
  char answer = 0;
  for (int count = 1;; ++count) {
    usleep(470'000);
    if (count == 7 && say(stream, "alarm\n")) {
      usleep(20'000);
    }
    if (!say(stream, count == 7 ? "smoke\n" : "quiet\n") || read(stream, &answer, 1) != 1) {
      return;
    }
  }
}

void listen_to(int stream) {
  constexpr std::size_t line_bytes = 6;
  const bool mended = setting("MENDED") != 0;
  std::string line(99, '\0');
  for (ssize_t size = 0; (size = recv(stream, line.data(), mended ? line_bytes : line.size(),
                                      mended ? MSG_WAITALL : 0)) > 0;) {
    if (size > ssize_t{line_bytes}) {
      std::fprintf(stderr, "cannot parse %zd bytes\n", size);
      std::abort();
    }
    say(stream, line.starts_with("alarm") ? "" : "!");
  }
}

} // namespace

int main() {
  Address server{setting("COVEY_ID") == 1 ? 0 : 1};
  for (int stream = socket(AF_INET, SOCK_STREAM, 0); setting("COVEY_ID") != 1;
       stream = socket(AF_INET, SOCK_STREAM, 0)) {
    usleep(150'000);
    const int on = 1;
    setsockopt(stream, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (connect(stream, server.get(), server.size) == 0) {
      report(stream);
    }
    close(stream);
  }
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  if (bind(listener, server.get(), server.size) != 0 || listen(listener, 5) != 0) {
    return 1;
  }
  for (;;) {
    listen_to(accept(listener, nullptr, nullptr));
  }
}
