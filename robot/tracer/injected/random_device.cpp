// A robot's /etc/ld.so.preload names this library. libstdc++'s std::random_device would otherwise
// use RDSEED or RDRAND, which cannot be trapped.

#include <sys/syscall.h>

#include "robot/tracer/injected/raw_call.hpp"

extern "C" [[gnu::visibility("default")]] unsigned
random_device_value() asm("_ZNSt13random_device9_M_getvalEv");

unsigned random_device_value() {
  unsigned value = 0;
  covey::raw_call(SYS_getrandom, reinterpret_cast<long>(&value),
                  reinterpret_cast<void*>(sizeof value)); // NOLINT(performance-no-int-to-ptr)
  return value;
}
