#include <unistd.h>

#include <doctest/doctest.h>

#include "tests/tracer/threads.hpp"

using namespace covey;
using test::Threads;

namespace {

const Thread& wait_on(Threads& robot, pid_t id, pid_t process, Address address,
                      std::uint32_t bits = Futexes::any_bits, bool is_shared = false) {
  return robot.add_waiting(id, process, {.futex = robot.futexes.join(address, 0, bits, is_shared)});
}

} // namespace

TEST_CASE("a futex wakes as many as it is asked to, first in, first out") {
  Threads robot;
  const Thread& first = wait_on(robot, 9, 1, 64);
  const Thread& second = wait_on(robot, 3, 1, 64);
  const Thread& third = wait_on(robot, 5, 1, 64);
  const Thread& elsewhere = wait_on(robot, 2, 1, 68);
  CHECK(Futexes::wake(robot.threads, 1, 64, false, 1) == 1);
  CHECK(first.call->was_woken);
  CHECK(second.is_waiting());
  CHECK(Futexes::wake(robot.threads, 1, 64, false, 100) == 2);
  CHECK_FALSE(third.is_waiting());
  CHECK(elsewhere.is_waiting());
  CHECK(Futexes::wake(robot.threads, 1, 64, false, 100) == 0);
}

TEST_CASE("a futex wakes only those with a bit in common, and a private one only its process") {
  Threads robot;
  const Thread& reader = wait_on(robot, 2, 1, 64, 0b01);
  const Thread& writer = wait_on(robot, 3, 1, 64, 0b10);
  const Thread& stranger = wait_on(robot, 4, 4, 64);
  CHECK(Futexes::wake(robot.threads, 1, 64, false, 100, 0b110) == 1);
  CHECK(reader.is_waiting());
  CHECK_FALSE(writer.is_waiting());
  CHECK(stranger.is_waiting());
}

TEST_CASE("a shared futex that is mapped elsewhere wakes its waiter once the word has changed") {
  Threads robot;
  volatile std::uint32_t word = 0;
  const auto address = reinterpret_cast<Address>(&word);
  const Thread& waiter = wait_on(robot, getpid(), getpid(), address, Futexes::any_bits, true);
  CHECK(Futexes::wake(robot.threads, -1, address + 4096, true, 1) == 0);
  word = 1;
  SUBCASE("by a call") { CHECK(Futexes::wake(robot.threads, -1, address + 4096, true, 1) == 1); }
  SUBCASE("by a thread's end") { Futexes::wake_changed(robot.threads); }
  CHECK_FALSE(waiter.is_waiting());
}
