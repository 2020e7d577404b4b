#include "robot/tracer/virtual_time.hpp"

#include <span>

#include "robot/contract.hpp"
#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/linger.hpp"
#include "robot/tracer/clock_file.hpp"
#include "robot/tracer/disk/disk_use.hpp"
#include "robot/tracer/local_api_relay.hpp"
#include "robot/tracer/network/interfaces.hpp"
#include "robot/tracer/snapshot/tape.hpp"
#include "robot/tracer/tracer.hpp"

namespace covey {
namespace {

/// A robot as a function: given the frames that reach it, it gives those that it sends, and the
/// time at which it next has something to do. Where its worker cuts the time into pieces changes
/// nothing.
class VirtualRobot {
public:
  VirtualRobot(const pb::RobotOrder::PowerOn& robot, Network& network, Commands& commands)
      : network_(network), commands_(commands), guest_(make_clock_file(), robot, commands.outbox()),
        tracer_(guest_, commands, snapshots_, robot.virtual_time()),
        interfaces_(robot, network, guest_, commands.outbox()) {
    if (!commands.files().empty()) {
      guest_.images.emplace(commands.files());
    }
    commands.outbox().now = [this] { return guest_.clock.now(); };
    commands.outbox().lets_through = [this](const pb::RobotEvents& events) {
      return !tape.is_on() || snapshots_.take_events(events);
    };
  }

  VirtualRobot(const VirtualRobot&) = delete;
  VirtualRobot& operator=(const VirtualRobot&) = delete;
  ~VirtualRobot() {
    commands_.outbox().now = nullptr;
    commands_.outbox().lets_through = nullptr;
  }

  /// False when the power is cut. `files` have come with the order.
  bool obey(const pb::RobotOrder& order, const std::vector<Descriptor>& files) {
    if (order.has_records()) {
      order.records() ? snapshots_.begin_recording() : snapshots_.stop_recording();
    } else if (order.has_take_snapshot()) {
      send_snapshot();
    } else if (order.has_restore()) {
      snapshots_.restore(order.restore(), files.at(0),
                         [this](const pb::RobotOrder& earlier) { follow(earlier); });
      rest_for_good();
    } else {
      if (tape.is_recording()) {
        tape.put(order.SerializeAsString());
      }
      follow(order);
    }
    return !order.has_power_off();
  }

private:
  void follow(const pb::RobotOrder& order) {
    guest_.clock.advance_to(Time{order.time_ns()});
    if (order.has_advance()) {
      advance(order.advance());
    } else if (order.has_reply()) {
      api_.reply(order.reply());
    } else if (order.has_start()) {
      // Robots that started at the very same time would seed their generators alike.
      constexpr std::uint64_t most_microseconds = 1000;
      tracer_.start(order.start(),
                    std::chrono::microseconds{guest_.scheduler.draw() % most_microseconds});
    } else if (order.has_stop()) {
      std::ranges::copy(commands_.victims_of(order.stop()), std::back_inserter(victims_));
    } else if (order.has_links()) {
      interfaces_.expect(order.links());
    } else if (order.has_paused()) {
      is_paused_ = order.paused();
    } else if (order.has_release()) {
      tracer_.release();
      rest_for_good();
    } else if (order.has_power_cut()) {
      tracer_.cut_power(order.power_cut());
      rest_for_good();
    } else if (order.has_watch()) {
      tracer_.watch = order.watch();
    } else if (order.has_skew()) {
      guest_.clock.set_skew(Time{order.skew().offset_ns()}, order.skew().drift());
      note_step_of_date(guest_);
    } else if (order.has_stalls()) {
      guest_.scheduler.set_stalls(order.stalls());
    }
  }

  void send_snapshot() {
    Descriptor file;
    std::string obstacle;
    try {
      file = snapshots_.take();
    } catch (const RunError& error) {
      obstacle = error.what();
    }
    commands_.outbox().add().set_snapshot(obstacle);
    commands_.outbox().flush(file.get() < 0 ? std::vector<int>{} : std::vector{file.get()});
  }

  void tell_rest(Time next, Time real_time) {
    pb::RobotEvent::Rest& rest = *commands_.outbox().add().mutable_rest();
    rest.set_next_ns(next.count());
    rest.set_real_ns(real_time.count());
    rest.set_disk_is_unused(disk_.is_unused());
    rest.set_calls(tracer_.calls_seen);
    commands_.outbox().flush();
  }

  void rest_for_good() { tell_rest(Time::max(), {}); }

  bool is_halted() const { return tracer_.reaction == pb::RobotOrder::HALT; }

  void advance(const pb::RobotOrder::Advance& order) {
    for (const pb::RobotOrder::Frame& frame : order.frames()) {
      interfaces_.expect(frame);
    }
    if (order.until_ns() == 0) { // More frames follow.
      return;
    }
    if (order.core() != core_ && !tape.is_playing()) {
      core_ = order.core();
      move_to_core(0, core_);
    }
    if (is_halted()) {
      rest_for_good();
      return;
    }
    const auto start = std::chrono::steady_clock::now();
    Stops::end_rest();
    interfaces_.look_for_timer_frames();
    const Time next = run_until(Time{order.until_ns()}, Time{order.round_trip_ns()});
    if (asks_agent_ && next < Time{order.until_ns()}) {
      api_.pass_requests_on(commands_.outbox());
      asks_agent_ = false;
    }
    tell_rest(next, std::chrono::steady_clock::now() - start);
    snapshots_.check_events();
  }

  /// Returns when it next has something to do.
  Time run_until(Time until, Time round_trip) {
    VirtualClock& clock = guest_.clock;
    while (clock.now() < until) {
      if (is_halted()) {
        return Time::max();
      }
      if (asks_agent_) {
        return clock.now();
      }
      if (!victims_.empty()) {
        tracer_.kill(std::exchange(victims_, {}));
        collect();
      }
      if (clock.slew_end() <= clock.now()) {
        clock.end_slew();
      }
      interfaces_.work();
      fire_timers(guest_);
      end_lingering(guest_);
      Thread* thread = is_paused_ ? nullptr : guest_.scheduler.choose(guest_.threads, clock);
      if (thread != nullptr) {
        run(*thread);
      }
      if (const std::optional<Time> sent = interfaces_.take_first_send()) {
        until = std::min(until, *sent + round_trip); // An answer may come then.
        guest_.scheduler.note_progress();
      }
      if (thread == nullptr) {
        const Time next = std::min(
            {interfaces_.next(), clock.slew_end(), guest_.timers.next(clock),
             is_paused_ ? Time::max() : ThreadScheduler::next_deadline(guest_.threads, clock)});
        guest_.scheduler.note_progress();
        // In real time the memory would be looked at during such a rest.
        if (has_run_ && !tape.is_playing() && next - clock.now() > std::chrono::milliseconds{500}) {
          commands_.check_memory();
        }
        has_run_ = false;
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
      thread.core = core_;
      move_to_core(thread.id, core_);
    }
    if (tracer_.run_slice(thread)) {
      has_run_ = true;
      guest_.scheduler.note_activity();
      if (guest_.threads.kernel_sends_signals) {
        guest_.threads.note_signal();
      }
    }
    collect();
  }

  /// Takes what a slice has sent and printed.
  void collect() {
    sources_.clear();
    interfaces_.add_sources(sources_);
    const std::size_t api = sources_.size();
    sources_.push_back({network_.local_api(), POLLIN});
    sources_.push_back({network_.mavlink().descriptor(), POLLIN});
    for (const int output : commands_.outputs()) {
      sources_.push_back({output, POLLIN});
    }
    poll_now(sources_);
    if (std::ranges::any_of(std::span{sources_}.first(api), &pollfd::revents)) {
      interfaces_.collect();
    }
    asks_agent_ = sources_[api].revents != 0;
    if (sources_[api + 1].revents != 0) {
      network_.mavlink().read(commands_.outbox());
    }
    if (std::ranges::any_of(std::span{sources_}.subspan(api + 2), &pollfd::revents)) {
      tracer_.read_output();
    }
    if (tracer_.reaction == pb::RobotOrder::PAUSE) {
      tracer_.reaction = pb::RobotOrder::GO_ON;
      is_paused_ = true;
    }
  }

  Network& network_;
  Commands& commands_;
  Guest guest_;
  Snapshots snapshots_{guest_};
  Tracer tracer_;
  Interfaces interfaces_;
  LocalApiRelay api_{network_.local_api()};
  DiskUse disk_{!commands_.files().empty()};
  std::vector<pollfd> sources_;
  std::vector<pid_t> victims_; ///< They are killed once time goes on, since that may send frames.
  bool is_paused_ = false;
  bool has_run_ = false;    ///< Since its last rest.
  bool asks_agent_ = false; ///< A datagram waits at the local interface, which the worker serves.
  int core_ = -1;
};

} // namespace

void serve_in_virtual_time(const pb::RobotOrder::PowerOn& robot, const Channel& worker,
                           Network& network, Commands& commands) {
  VirtualRobot virtual_robot{robot, network, commands};
  commands.outbox().tell_ready({});
  std::vector<Descriptor> files;
  for (pb::RobotOrder order; worker.receive(order, true, &files) == Channel::Got::message &&
                             virtual_robot.obey(order, files);) {
    files.clear();
  }
}

} // namespace covey
