#include <algorithm>
#include <thread>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/send.hpp>

#include "bench/measurements.hpp"
#include "util/cores.hpp"

namespace covey::bench {
namespace {

caf::behavior echo() {
  return {[](std::int32_t number) { return number; }};
}

class Hub final : public caf::event_based_actor {
public:
  Hub(caf::actor_config& config, std::uint32_t count, Stopwatch* stopwatch)
      : event_based_actor(config), count_(count), stopwatch_(*stopwatch) {}

  caf::behavior make_behavior() override {
    while (echoes_.size() < count_) {
      echoes_.push_back(spawn(echo));
    }
    call_all();
    return {[this](std::int32_t /*reply*/) {
      if (++replies_ == count_) {
        stopwatch_.lap() ? call_all() : quit();
      }
    }};
  }

  void on_exit() override { echoes_.clear(); }

private:
  void call_all() {
    replies_ = 0;
    for (const caf::actor& echo : echoes_) {
      send(echo, std::int32_t{1});
    }
  }

  std::uint32_t count_;
  Stopwatch& stopwatch_;
  std::vector<caf::actor> echoes_;
  std::uint32_t replies_ = 0;
};

double rate_under(caf::atom_value policy, unsigned threads, std::uint32_t actors) {
  caf::actor_system_config config;
  config.set("scheduler.policy", policy);
  config.set("scheduler.max-threads", threads);
  Stopwatch stopwatch;
  caf::actor_system system{config};
  const caf::actor hub = system.spawn<Hub>(actors, &stopwatch);
  system.await_all_actors_done();
  return stopwatch.rate(actors);
}

} // namespace

double bare_caf(std::uint32_t actors) {
  double best = 0;
  for (const caf::atom_value policy : {caf::atom("stealing"), caf::atom("sharing")}) {
    for (const unsigned threads : {1U, usable_cores()}) {
      best = std::max(best, rate_under(policy, threads, actors));
    }
  }
  return best;
}

} // namespace covey::bench
