#pragma once

#include <string>
#include <vector>

#include <sys/types.h>

#include "robot/tracer/registers.hpp"

namespace covey {

/// A call that has changed one of the kernel's objects, in a form in which it can be made again
/// without its program's memory.
struct Redo {
  enum class Way : std::uint8_t {
    in_thread,
    quietly,   ///< The same, but nothing can tell before the process forks, so it may wait.
    by_tracer, ///< On the tracer's copy of the descriptor in its first argument, which is quicker.
    unblocked, ///< In the thread, while that descriptor does not block.
    open_to_read,
    seek,
    close,
    birth,
    exec,
    exit,
  };

  /// Pointers count from the start of `data`. The kernel may write as much again behind that.
  static constexpr std::uint64_t most_data = 16 << 20;
  static constexpr long any_result = -4096;

  struct Head {
    pid_t thread = 0;
    Way way = Way::in_thread;
    std::uint8_t pointers = 0; ///< A bit for each such argument.
    long number = 0;
    Arguments arguments{};
    long result = 0;
  };

  /// Adds bytes to `data`, and returns where they are. Throws `Obstacle` if there is no room.
  std::uint64_t place(std::string_view bytes);
  template <class Plain>
  std::uint64_t place_value(const Plain& value) {
    return place({reinterpret_cast<const char*>(&value), sizeof value});
  }
  void point(std::size_t argument, std::uint64_t to);
  /// The same for the word at that place in `data`.
  void point_within(std::uint64_t word, std::uint64_t to);

  /// Turns the pointers into addresses, for `data` that will lie at `start`.
  void move_to(Address start);

  void write_to_tape() const;
  static Redo from_tape();

  Head head;
  std::string data;
  std::vector<std::uint64_t> inner_pointers;
};

} // namespace covey
