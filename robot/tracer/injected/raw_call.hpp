#pragma once

namespace covey {

/// A system call without a C library, which the code in this folder lacks.
inline long raw_call(long number, long first, const void* second, long third = 0) {
  long result = 0;
  asm volatile("syscall"
               : "=a"(result)
               : "a"(number), "D"(first), "S"(second), "d"(third)
               : "rcx", "r11", "memory");
  return result;
}

} // namespace covey
