#include "cli/interrupts.hpp"

#include <atomic>
#include <csignal>
#include <ctime>

#include <unistd.h>

#include "cli/arguments.hpp"
#include "cli/caller.hpp"

namespace covey {
namespace {

std::atomic<int> caught;
std::atomic<std::time_t> caught_at;

[[noreturn]] void leave(int /*signal*/) { _exit(static_cast<int>(Exit::interrupted)); }

// `timeout` and some terminals send one interrupt twice, so only a later one means impatience.
void remember(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  if (caught == 0) {
    caught_at = now.tv_sec;
    caught = signal;
  } else if (now.tv_sec > caught_at + 1) {
    leave(signal);
  }
}

/// `even_ignored` names a signal that is handled although the parent asked to ignore it.
void handle_interrupts(void (*handler)(int), int even_ignored) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN || signal == even_ignored) {
      action.sa_handler = handler;
      action.sa_flags = SA_RESTART;
      sigaction(signal, &action, nullptr);
    }
  }
}

} // namespace

// A shell script ignores SIGINT for its background jobs, yet expects `kill -INT` to end a run.
Interrupts::Interrupts() {
  if (caller == nullptr) {
    handle_interrupts(remember, SIGINT);
  }
}

std::optional<std::string> Interrupts::wants_stop(const World& /*world*/) {
  if (!pending()) {
    return std::nullopt;
  }
  return caught == SIGINT ? "stopped by Ctrl-C" : "stopped by a signal";
}

bool Interrupts::pending() {
  return caller != nullptr ? caller->is_interrupted() : caught.load(std::memory_order_relaxed) != 0;
}

void exit_on_interrupt() { handle_interrupts(leave, 0); }

} // namespace covey
