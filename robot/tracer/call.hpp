#pragma once

#include <array>
#include <functional>
#include <vector>

#include <poll.h>

#include "robot/tracer/virtual_clock.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// An address in a traced process.
using Address = std::uint64_t;
using Arguments = std::array<std::uint64_t, 6>;

/// A system call that a thread has entered. It lasts over waits and restarts, until it returns.
struct Call {
  long number = 0;
  Arguments arguments{};

  /// What its handler keeps from one look at it to the next.
  std::optional<Deadline> deadline{};
  bool has_waited = false;
  bool would_block = false;     ///< An attempt has just shown so.
  bool was_woken = false;       ///< By a futex.
  std::uint64_t bytes_done = 0; ///< By earlier parts of a long read or write.
  Descriptor held{};

  /// Runs if a signal handler ends the call. It may give a result in place of EINTR.
  std::function<std::optional<long>()> on_interrupt{};

  std::uint64_t operator[](std::size_t index) const { return arguments.at(index); }
  int integer(std::size_t index) const { return static_cast<int>(arguments.at(index)); }
};

/// What a thread waits for before its call is looked at again. A signal that it does not block ends
/// any wait.
struct Wait {
  struct Futex {
    Address address = 0;
    std::uint32_t value = 0;
    std::uint32_t bits = 0;
    bool is_shared = false;
    std::uint64_t turn = 0; ///< Lower for those that have waited longer.
  };

  /// Also when this copy of one of its descriptors has those events.
  void watch(Descriptor copy, short events) {
    watched.push_back({copy.get(), events, 0});
    copies.push_back(std::move(copy));
  }

  std::optional<Deadline> until;
  std::optional<Futex> futex;
  bool for_any_signal = false; ///< Also a blocked one, or a child's end.
  bool for_activity = false;   ///< Whenever another thread has run.
  bool restarts = false;       ///< After a handler with SA_RESTART.
  Address signal_mask = 0;     ///< In place of the thread's own.
  std::vector<pollfd> watched;
  std::vector<Descriptor> copies;
};

/// What a handler makes of a call. The thread stands before the call, and the kernel has not seen
/// it.
struct Decision {
  enum class Kind : std::uint8_t {
    answer, ///< It returns `result`, and the kernel never sees it.
    run,    ///< The kernel runs it, which must not block.
    /// The kernel runs it as if a signal were pending, so it returns where it would have blocked.
    /// The handler then sees it again, with `Call::would_block`.
    attempt,
    wait,
  };

  /// Gets the kernel's result, and gives the thread's; or none, to see the call again.
  using Then = std::function<std::optional<long>(long)>;

  static Decision answer(long result) { return {.kind = Kind::answer, .result = result}; }
  static Decision run(Then then = nullptr) { return {.kind = Kind::run, .then = std::move(then)}; }
  static Decision attempt(Then then = nullptr) {
    return {.kind = Kind::attempt, .then = std::move(then)};
  }
  static Decision wait_for(Wait wait) { return {.kind = Kind::wait, .wait = std::move(wait)}; }

  /// The kernel gets this call in its place.
  Decision as(long other_number, const Arguments& other_arguments) && {
    substitute = {other_number, other_arguments};
    return std::move(*this);
  }

  Decision with_argument(const Call& call, std::size_t index, std::uint64_t value) && {
    Arguments changed = call.arguments;
    changed.at(index) = value;
    return std::move(*this).as(call.number, changed);
  }

  /// It takes no virtual time. Work on files is so, since its amount depends on the machine.
  Decision for_free() && {
    is_free = true;
    return std::move(*this);
  }

  Kind kind = Kind::run;
  long result = 0;
  Then then;
  std::optional<Wait> wait;
  std::optional<std::pair<long, Arguments>> substitute;
  bool is_free = false;
};

/// For `Decision::Then`: runs `work` with the result of a call that has succeeded.
template <class Work>
Decision::Then on_success(Work work) {
  return [work](long result) {
    if (result >= 0) {
      work(result);
    }
    return std::optional{result};
  };
}

} // namespace covey
