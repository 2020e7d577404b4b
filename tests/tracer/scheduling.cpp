#include <unistd.h>

#include <doctest/doctest.h>

#include "tests/tracer/threads.hpp"
#include "util/errors.hpp"

using namespace covey;
using namespace std::chrono_literals;
using test::Threads;

TEST_CASE("each thread that can go on is chosen equally often, and no other ever") {
  Threads robot;
  for (const pid_t id : {1, 2, 3}) {
    robot.add(id, 1);
  }
  robot.add_waiting(4, 1, {});
  robot.add(5, 5).begin_vfork();
  robot.threads.process_of(robot.add(6, 6)).is_stopped = true;
  std::map<pid_t, int> counts;
  for (int turn = 0; turn < 9000; ++turn) {
    ++counts[robot.choose()];
  }
  CHECK(counts.size() == 3);
  for (const pid_t id : {1, 2, 3}) {
    CHECK(std::abs(counts[id] - 3000) < 4 * 45); // Four standard deviations.
  }
}

TEST_CASE("a copy of the state goes on as the original does, and another seed does not") {
  const auto choices = [](GuestState state, const VirtualClock& clock) {
    std::vector<pid_t> ids;
    while (ids.size() < 40) {
      ids.push_back(state.scheduler.choose(state.threads, clock)->id);
    }
    return ids;
  };
  Threads robot{1};
  Threads other{2};
  for (Threads* each : {&robot, &other}) {
    each->add(1, 1);
    each->add_waiting(2, 1, {.until = each->clock.after(0s)});
  }
  const std::vector<pid_t> of_copy = choices(static_cast<GuestState&>(robot), robot.clock);
  CHECK(robot.threads.find(2)->is_waiting());
  CHECK(of_copy != choices(static_cast<GuestState&>(other), other.clock));
  for (const pid_t id : of_copy) {
    CHECK(robot.choose() == id);
  }
}

TEST_CASE("a wait ends at its deadline, with its descriptor, or after another thread has run") {
  Threads robot;
  Pipe pipe;
  const SharedFile end = std::make_shared<OpenFile>(std::move(pipe.read));
  robot.add_waiting(1, 1, {.until = robot.clock.after(5ms)});
  robot.add_waiting(2, 1, {.watched = {{end, POLLIN}}});
  robot.add_waiting(3, 1, {.for_activity = true});
  CHECK(ThreadScheduler::next_deadline(robot.threads, robot.clock) == 5ms);
  robot.clock.advance_to(5ms - 1ns);
  CHECK(robot.choose() == 0);
  pid_t woken = 0;
  SUBCASE("deadline") {
    robot.clock.advance_to(5ms);
    woken = 1;
  }
  SUBCASE("descriptor") {
    REQUIRE(write(pipe.write.get(), "x", 1) == 1);
    woken = 2;
  }
  SUBCASE("activity") {
    robot.scheduler.note_activity();
    woken = 3;
  }
  CHECK(robot.choose() == woken);
  CHECK(robot.threads.find(woken)->state() == Thread::State::at_call);
}

TEST_CASE("a call costs a microsecond, and one on a file nothing") {
  Threads robot;
  robot.scheduler.begin_slice(robot.add(1, 1), robot.clock);
  for (int call = 0; call < 99; ++call) {
    robot.scheduler.charge(robot.threads, robot.clock, false);
    robot.scheduler.charge(robot.threads, robot.clock, true);
  }
  CHECK(robot.clock.now() == 99us);
  CHECK_FALSE(robot.clock.slice_is_over());
  robot.scheduler.charge(robot.threads, robot.clock, false);
  CHECK(robot.clock.slice_is_over());
}

TEST_CASE("a change of state that cannot be ends the run") {
  Threads robot;
  CHECK_THROWS_AS(robot.add(1, 1).leave_call(), RunError);
  CHECK_THROWS_AS(robot.add_waiting(2, 1, {}).begin_vfork(), RunError);
}
