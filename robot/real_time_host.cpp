#include "robot/real_time_agent.hpp"
#include "robot/robot_host.hpp"
#include "util/clock_id.hpp"

namespace covey {
namespace {

/// Passes frames and output on as they come.
class RealTimeHost final : public RobotHost {
public:
  explicit RealTimeHost(const Parts& parts)
      : worker_(parts.worker), exchange_(parts.exchange), first_(parts.welcome.first()),
        shares_clock_(!steady_clock_id().empty() && parts.welcome.clock_id() == steady_clock_id()),
        set_(setup_of(parts)) {
    exchange_.on_frame = [this](Packet packet) {
      if (set_.find(packet.to) != nullptr) {
        holding_.insert(packet.to);
      }
      set_.accept(std::move(packet));
    };
  }

  Agent* find(AgentId id) override { return set_.find(id); }

  void begin_turn(const pb::Turn& order, const Turns& turns) override {
    if (shares_clock_) {
      set_.shared.clock.set_start(RunClock::Clock::time_point{Time{order.start_ns()}});
    } else {
      set_.shared.clock.hear(Time{order.time_ns()});
    }
    set_.begin_step(conditions_of(order, worker_), [&](AgentId id) { return turns[id - first_]; });
    for (auto& [id, robot] : set_.robots) {
      robot.read_events(); // That also sends the orders which did not fit.
      if (set_.shared.rules.radio.channel || worker_.fabric) { // Its own frames take air too.
        holding_.insert(id);
      }
    }
    alarm_.reset(); // The clock may have been corrected.
    work();
  }

  int descriptor() const override { return set_.shared.poller.descriptor(); }

  void work() override {
    deliver();
    set_.shared.poller.dispatch();
    exchange_.send_frames(set_.shared.packets, true);
    set_.shared.packets.clear();
    deliver();
    send_events(set_.shared.events, worker_);
  }

  bool finish_turn(pb::Report& report) override {
    set_.finish_step(enter_into(report, first_));
    return true;
  }

private:
  void deliver() {
    for (const AgentId id : set_.use_media_until(set_.shared.clock.now())) {
      holding_.insert(id);
    }
    std::optional<Time> next;
    if (set_.next_in_media() < latest_time) {
      next = set_.next_in_media();
    }
    for (auto id = holding_.begin(); id != holding_.end();) {
      const std::optional<Time> due = set_.robots.at(*id).deliver();
      next = due ? std::min(*due, next.value_or(*due)) : next;
      id = due ? std::next(id) : holding_.erase(id);
    }
    if (next && next != alarm_) {
      set_.shared.poller.set_alarm(set_.shared.clock.when(*next));
    }
    alarm_ = next;
  }

  WorkerContext& worker_;
  PeerExchange& exchange_;
  AgentId first_;
  bool shares_clock_; ///< With the world.
  RobotSet<RealTimeAgent> set_;
  std::set<AgentId> holding_; ///< Those for which frames wait.
  std::optional<Time> alarm_;
};

} // namespace

std::unique_ptr<RobotHost> make_real_time_host(const RobotHost::Parts& parts) {
  return std::make_unique<RealTimeHost>(parts);
}

} // namespace covey
