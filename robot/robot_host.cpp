#include "robot/robot_host.hpp"

#include "network/codec.hpp"
#include "robot/robot_plan.hpp"

namespace covey {

RobotHost::RobotHost(WorkerContext& worker, const pb::Welcome& welcome, PeerExchange& exchange,
                     MessageStats& stats)
    : worker_(worker), exchange_(exchange), first_(welcome.first()),
      shared_{.rules = worker.rules, .stats = stats, .agents = welcome.agents(), .now = [this] {
                return clock_.now();
              }} {
  shared_.rules.step_length = std::chrono::milliseconds{welcome.period_ms()};
  const AgentId last = first_ + worker.options.count - 1;
  for (const pb::RobotPlan& plan : plans_among(worker.options.robots, {first_, last})) {
    require(welcome.period_ms() > 0, "the world's scenario has no robots, and this worker's has");
    for (AgentId id = std::max(plan.first(), first_); id <= std::min(plan.last(), last); ++id) {
      robots_.try_emplace(id, id, plan, shared_);
    }
  }
  exchange_.on_frame = [this](Packet packet) {
    if (const auto robot = robots_.find(packet.to); robot != robots_.end()) {
      holding_.insert(packet.to);
      robot->second.accept(std::move(packet));
    }
  };
}

RobotHost::~RobotHost() {
  for (const auto& [id, robot] : robots_) {
    robot.shut_down();
  }
}

std::unique_ptr<Controller> RobotHost::make(const Boot& boot, Step step) {
  const auto robot = robots_.find(boot.start.id);
  if (robot == robots_.end()) {
    return worker_.programs.make(boot, step);
  }
  require(boot.controller.empty(), "the world has a controller where this worker has a robot");
  return robot->second.boot(boot, step);
}

void RobotHost::await_robots() {
  for (const auto& [id, robot] : robots_) {
    for (auto next = RunClock::Clock::now() + tick_period; !robot.is_ready();) {
      shared_.poller.dispatch(tick_period);
      if (RunClock::Clock::now() >= next) {
        next += tick_period;
        worker_.on_wait();
      }
    }
  }
}

void RobotHost::begin_turn(const pb::Turn& order, const Turns& turns) {
  clock_.hear(Time{order.time_ns()});
  if (order.has_faults()) {
    shared_.rules.faults = worker_.rules.faults;
  }
  for (auto& [id, robot] : robots_) {
    robot.follow(turns[id - first_]);
  }
  alarm_.reset(); // The clock may have been corrected.
  work();
}

void RobotHost::work() {
  deliver();
  shared_.poller.dispatch();
  exchange_.send_frames(shared_.packets);
  shared_.packets.clear();
  deliver();
  send_events();
}

void RobotHost::deliver() {
  std::optional<Time> next;
  for (auto id = holding_.begin(); id != holding_.end();) {
    const std::optional<Time> due = robots_.at(*id).deliver();
    next = due ? std::min(*due, next.value_or(*due)) : next;
    id = due ? std::next(id) : holding_.erase(id);
  }
  if (std::exchange(alarm_, next) != next && next) {
    shared_.poller.set_alarm(clock_.when(*next));
  }
}

void RobotHost::send_events() {
  if (shared_.events.empty()) {
    return;
  }
  pb::ToWorld frame;
  for (const ProgramEvent& event : shared_.events) {
    encode(event, *frame.mutable_programs()->add_events());
  }
  if (worker_.link.socket().send(frame)) { // Otherwise the world is behind, and they wait.
    shared_.events.clear();
  }
}

void RobotHost::add_to(pb::Report& report) {
  for (auto& [id, robot] : robots_) {
    pb::Report::Agent& entry = *report.mutable_agents(static_cast<int>(id - first_));
    const std::vector<AgentId> heard = robot.link().take_heard();
    entry.mutable_heard()->Assign(heard.begin(), heard.end());
    entry.set_held(static_cast<std::uint32_t>(robot.link().held()));
  }
}

} // namespace covey
