#pragma once

#include <deque>

#include <caf/actor_clock.hpp>
#include <caf/execution_unit.hpp>
#include <caf/resumable.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>

namespace covey {

/// A CAF scheduler that is a plain queue, run by the thread that owns the sockets. CAF's own would
/// add a thread switch to every frame, and its work stealing slows down sharply with many runnable
/// actors. All that is specific to CAF 0.17's runtime is in this class.
class ActorScheduler final : public caf::scheduler::abstract_coordinator {
public:
  explicit ActorScheduler(caf::actor_system& system) : abstract_coordinator(system), unit_(*this) {}

  void start() override {}

  /// Ends the actors that still have messages, without running them.
  void stop() override;

  void enqueue(caf::resumable* job) override { jobs_.push_back(job); }
  caf::actor_clock& clock() noexcept override { return clock_; }

  /// Runs the next actor that has messages. False if there is none. If that actor ends, `monitor`
  /// comes next, so that it can stop the others from starting more work.
  bool run_one(caf::abstract_actor* monitor);

private:
  class Unit final : public caf::execution_unit {
  public:
    explicit Unit(ActorScheduler& owner) : execution_unit(&owner.system()), owner_(owner) {}
    void exec_later(caf::resumable* job) override { owner_.enqueue(job); }

  private:
    ActorScheduler& owner_;
  };

  /// Time reaches actors as messages from `EventLoop`. This clock stands still, and so needs no
  /// thread. Setting one of CAF's timeouts on it is a mistake.
  class NoClock final : public caf::actor_clock {
  public:
    time_point now() const noexcept override { return {}; }
    void set_ordinary_timeout(time_point, caf::abstract_actor*, caf::atom_value,
                              std::uint64_t) override {
      refuse();
    }
    void set_multi_timeout(time_point, caf::abstract_actor*, caf::atom_value,
                           std::uint64_t) override {
      refuse();
    }
    void set_request_timeout(time_point, caf::abstract_actor*, caf::message_id) override {
      refuse();
    }
    void schedule_message(time_point, caf::strong_actor_ptr, caf::mailbox_element_ptr) override {
      refuse();
    }
    void schedule_message(time_point, caf::group, caf::strong_actor_ptr, caf::message) override {
      refuse();
    }
    void cancel_ordinary_timeout(caf::abstract_actor*, caf::atom_value) override {}
    void cancel_request_timeout(caf::abstract_actor*, caf::message_id) override {}
    void cancel_timeouts(caf::abstract_actor*) override {}
    void cancel_all() override {}

  private:
    [[noreturn]] static void refuse() {
      throw std::logic_error("an actor set a CAF timeout; use EventLoop::set_alarm");
    }
  };

  Unit unit_;
  std::deque<caf::resumable*> jobs_;
  NoClock clock_;
};

} // namespace covey
