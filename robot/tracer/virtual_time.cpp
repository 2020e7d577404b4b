#include "robot/tracer/virtual_time.hpp"

#include <span>

#include "robot/contract.hpp"
#include "robot/init/system.hpp"
#include "robot/tracer/network/virtual_device.hpp"
#include "robot/tracer/scheduler.hpp"
#include "robot/tracer/tracer.hpp"

namespace covey {
namespace {

/// A robot as a function: given the frames that reach it, it gives those that it sends, and the
/// time at which it next has something to do. Where its worker cuts the time into pieces changes
/// nothing.
class VirtualRobot {
public:
  VirtualRobot(const pb::RobotOrder::PowerOn& robot, Network& network, Commands& commands)
      : network_(network), commands_(commands),
        machine_(Time{robot.virtual_time().now_ns()}, robot.virtual_time().seed(),
                 commands.outbox()),
        tracer_(machine_, commands, std::chrono::milliseconds{robot.virtual_time().timeout_ms()}),
        scheduler_(machine_), device_(robot, network, machine_, commands.outbox()) {
    commands.outbox().now = [this] { return machine_.clock.now(); };
  }

  VirtualRobot(const VirtualRobot&) = delete;
  VirtualRobot& operator=(const VirtualRobot&) = delete;
  ~VirtualRobot() { commands_.outbox().now = nullptr; }

  /// False when the power is cut.
  bool obey(const pb::RobotOrder& order) {
    machine_.clock.advance_to(Time{order.time_ns()});
    if (order.has_advance()) {
      advance(order.advance());
    } else if (order.has_start()) {
      // Robots that started at the very same time would seed their generators alike.
      constexpr std::uint64_t most_microseconds = 1000;
      tracer_.start(order.start(),
                    std::chrono::microseconds{machine_.scheduling() % most_microseconds});
    } else if (order.has_paused()) {
      is_paused_ = order.paused();
    } else if (order.has_release()) {
      tracer_.release();
      commands_.outbox().add().mutable_rest()->set_next_ns(Time::max().count());
      commands_.outbox().flush();
    } else if (order.has_skew()) {
      machine_.clock.set_skew(Time{order.skew().offset_ns()}, order.skew().drift());
    }
    return !order.has_power_off();
  }

private:
  void advance(const pb::RobotOrder::Advance& order) {
    for (const pb::RobotOrder::Frame& frame : order.frames()) {
      device_.expect(frame);
    }
    if (order.until_ns() == 0) { // More frames follow.
      return;
    }
    if (order.core() != core_) {
      move_to_core(0, core_ = order.core());
    }
    const auto start = std::chrono::steady_clock::now();
    device_.look_for_timer_frames();
    const Time next = run_until(Time{order.until_ns()}, Time{order.round_trip_ns()});
    pb::RobotEvent::Rest& rest = *commands_.outbox().add().mutable_rest();
    rest.set_next_ns(next.count());
    rest.set_real_ns(Time{std::chrono::steady_clock::now() - start}.count());
    rest.set_asks_agent(next < Time{order.until_ns()} && std::exchange(asks_agent_, false));
    commands_.outbox().flush();
  }

  /// Returns when it next has something to do.
  Time run_until(Time until, Time round_trip) {
    VirtualClock& clock = machine_.clock;
    while (clock.now() < until) {
      if (asks_agent_) {
        return clock.now();
      }
      device_.work();
      machine_.timers.fire(clock);
      Thread* thread = is_paused_ ? nullptr : scheduler_.choose();
      if (thread != nullptr) {
        run(*thread);
      }
      if (const std::optional<Time> sent = device_.take_first_send()) {
        until = std::min(until, *sent + round_trip); // An answer may come then.
        tracer_.note_progress();
      }
      if (thread == nullptr) {
        const Time next = std::min({device_.next(), machine_.timers.next(clock),
                                    is_paused_ ? Time::max() : scheduler_.next_deadline()});
        tracer_.note_progress();
        // In real time the memory would be looked at during such a rest.
        if (std::exchange(has_run_, false) && next - clock.now() > std::chrono::milliseconds{500}) {
          commands_.check_memory();
        }
        if (next >= until) {
          return next;
        }
        clock.advance_to(next);
      }
    }
    return clock.now();
  }

  void run(Thread& thread) {
    if (thread.core != core_) {
      move_to_core(thread.id, thread.core = core_);
    }
    if (tracer_.run_slice(thread)) {
      has_run_ = true;
      scheduler_.note_activity();
      if (machine_.kernel_sends_signals) {
        machine_.note_signal();
      }
    }
    std::vector<pollfd> sources{{network_.tap(), POLLIN},
                                {device_.route_changes(), POLLIN},
                                {network_.local_api(), POLLIN}};
    for (const int output : commands_.outputs()) {
      sources.push_back({output, POLLIN});
    }
    poll_now(sources);
    if ((sources[0].revents | sources[1].revents) != 0) {
      device_.collect();
    }
    asks_agent_ = sources[2].revents != 0;
    if (std::ranges::any_of(std::span{sources}.subspan(3), &pollfd::revents)) {
      commands_.read_output();
    }
  }

  Network& network_;
  Commands& commands_;
  Machine machine_;
  Tracer tracer_;
  Scheduler scheduler_;
  VirtualDevice device_;
  bool is_paused_ = false;
  bool has_run_ = false;    ///< Since its last rest.
  bool asks_agent_ = false; ///< A datagram waits at the local interface, which the worker serves.
  int core_ = -1;
};

} // namespace

void serve_in_virtual_time(const pb::RobotOrder::PowerOn& robot, const Channel& worker,
                           Network& network, Commands& commands) {
  VirtualRobot virtual_robot{robot, network, commands};
  commands.outbox().tell_ready({network.local_api()});
  for (pb::RobotOrder order;
       worker.receive(order, true) == Channel::Got::message && virtual_robot.obey(order);) {
  }
}

} // namespace covey
