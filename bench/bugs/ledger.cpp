// Agent 2 pays agent 1 three times, and repeats a payment until it has its receipt. The bug: the
// ledger keeps its total on disk, but the number of the last payment only in memory.

#include "sockets.hpp"

int main() {
  const Udp udp;
  if (setting("COVEY_ID") == 2) {
    for (int payment = load("paid") + 1; payment <= 3; store("paid", payment++)) {
      usleep(1'230'000);
      while (!udp.ask(1, {0, "pay", payment}, "receipt", 300)) {
      }
    }
    return 0;
  }
  int total = load("total");
  for (int last = setting("MENDED") != 0 ? total : 0;
       const auto got = udp.receive(now_ms() + 99'000);) {
    if (got->number > last) {
      last = got->number;
      store("total", ++total);
      std::printf("total %d after payment %d\n", total, last);
      if (total > last) {
        std::puts("the books do not balance");
      }
    }
    udp.send(got->from, "receipt", got->number);
  }
}
