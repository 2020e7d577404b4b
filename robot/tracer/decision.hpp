#pragma once

#include <functional>

#include "robot/tracer/call.hpp"

namespace covey {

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

  /// Gets the kernel's result, and gives the thread's; or none, to see the call again. It runs
  /// before any other thread does, so it is never a part of the robot's state.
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
  Wait wait;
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
