// Agent 3 writes to a primary, agent 1, and reads from its backup, agent 2, when the primary is
// silent. The bug: the primary confirms a write before the backup has.

#include "sockets.hpp"

namespace {

void write_and_read(const Udp& udp) {
  for (int value = load("confirmed") + 1;;) {
    usleep(1'410'000);
    if (udp.ask(1, {0, "write", value}, "written", 200)) {
      store("confirmed", value++);
      continue;
    }
    udp.send(2, "read", value);
    for (const long end = now_ms() + 200; const auto got = udp.receive(end);) {
      if (got->verb == "value" && got->number / 100 == value && got->number % 100 < value - 1) {
        std::printf("lost write %d\n", value - 1);
      }
    }
  }
}

void serve(const Udp& udp) {
  int value = load("value");
  int copied = 0;
  for (long next_copy = 0;;) {
    const std::optional<Datagram> got = udp.receive(std::max(next_copy, now_ms() + 1));
    const std::string verb = got ? got->verb : "";
    if (got && (verb == "write" || verb == "copy") && got->number > value) {
      store("value", value = got->number);
    }
    if (got && verb == "copied") {
      copied = std::max(copied, got->number);
    } else if (got && (verb == "copy" || verb == "read")) {
      udp.send(got->from, verb == "copy" ? "copied" : "value",
               verb == "copy" ? value : got->number * 100 + value);
    }
    if (verb == "write" || now_ms() >= next_copy) {
      next_copy = now_ms() + 500;
      if (setting("COVEY_ID") == 1 && (copied < value || verb == "write")) {
        udp.send(2, "copy", value);
      }
    }
    if (verb == (setting("MENDED") != 0 ? "copied" : "write")) {
      udp.send(3, "written", verb == "write" ? value : copied);
    }
  }
}

} // namespace

int main() { setting("COVEY_ID") == 3 ? write_and_read(Udp{}) : serve(Udp{}); }
