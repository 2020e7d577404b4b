#pragma once

#include "robot/tracer/snapshot/redo.hpp"

namespace covey {

/// What a snapshot must know of a system call.
struct CallFamily {
  enum class Kind : std::uint8_t {
    unknown,
    harmless, ///< It changes nothing, or only what a process's image holds.
    plain,    ///< It is made again as it was.
    transfer, ///< It reads or writes; see transfers.hpp.
    special,  ///< Its arguments decide; see recorder.cpp.
    obstacle,
  };

  Kind kind = Kind::unknown;
  /// For a plain one, a letter for each argument: `-` a number, `s` a string, `i` a small structure
  /// that the kernel reads, `n` bytes whose count follows, `o` room that it writes to, and `0` such
  /// room where it can do without. For an obstacle, the object's name.
  const char* text = "";
  Redo::Way way = Redo::Way::in_thread;
};

const CallFamily& family_of_call(long number);

/// The same for the calls whose arguments decide: ioctl, fcntl, prctl and their like.
CallFamily family_of_request(long number, const Arguments& arguments);

} // namespace covey
