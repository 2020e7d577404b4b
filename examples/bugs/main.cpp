#include <covey/covey.hpp>

#include "alarm.hpp"
#include "follower.hpp"
#include "head_count.hpp"
#include "promise.hpp"

int main(int argc, char** argv) {
  covey::add_controller<HeadCount>("head_count", {});
  covey::add_controller<FixedHeadCount>("head_count_fixed", {});
  covey::add_controller<Follower>("follower", {});
  covey::add_controller<FixedFollower>("follower_fixed", {});
  covey::add_controller<Alarm>("alarm", {});
  covey::add_controller<FixedAlarm>("alarm_fixed", {});
  covey::add_controller<Promise>("promise", {});
  covey::add_controller<FixedPromise>("promise_fixed", {});
  return covey::run_program(argc, argv);
}
