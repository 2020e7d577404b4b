#include "robot/robot_agent.hpp"

#include <fmt/core.h>

#include "model/movement/geo_origin.hpp"
#include "network/deadlines.hpp"
#include "robot/robot_plan.hpp"
#include "robot/service_plan.hpp"
#include "util/errors.hpp"

namespace covey {

RobotAgent::RobotAgent(AgentId id, const pb::RobotPlan& plan, Shared& shared,
                       std::unique_ptr<Robot> robot)
    : Agent(id), plan_(plan_for_robot(plan, id, shared.agents)),
      address_book_(plan_, id, shared.agents), shared_(shared), robot_(std::move(robot)),
      link_(shared.rules, shared.agents,
            static_cast<std::uint32_t>(plan.limits().frames_per_second())) {
  const Fabric* fabric = shared.rules.fabric;
  if (plan.networks_size() != (fabric == nullptr ? 0 : std::ssize(fabric->networks()))) {
    throw RunError("the world has other `networks` than this worker; give both the same scenario");
  }
}

AgentReply RobotAgent::boot(const Boot& boot, Step step) try {
  if (!boot.controller.empty()) {
    throw RunError("the world has a controller for it, and this worker a program; give both the "
                   "same scenario");
  }
  begin_life(boot);
  if (step > 0) {
    power_off(); // A slow worker may have missed every turn of the crash.
    power_on(step, boot.start.disk.empty());
  }
  await([&] { return is_ready() || !boot_waits(step); });
  state_ = boot.start.state;
  api_.restart(state_, steering());
  api_.show({step, cell(), {&boot.start.cell, 1}});
  // The world forgets this mark when a crash loses the disk, and the next `Boot` then lacks it.
  Action mark{.disk = "true"};
  effects_ = {};
  effects_.take(mark, shared_.agents, steering());
  return propose(cell());
} catch (...) {
  fail_controller(step);
}

AgentReply RobotAgent::act(const Turn& turn, MessageStats& /*stats*/) {
  apply_move(turn);
  if (turn.status != Status::running) {
    return propose(cell());
  }
  constexpr std::size_t most_senders = 500; // The answer must fit into a datagram.
  const Moves moves{cell(), turn.exits};
  const std::vector<Message> frames = link_.latest_frames();
  api_.show({turn.step, cell(), moves.cells(), turn.readings,
             std::span{frames}.first(std::min(frames.size(), most_senders)), turn.fix});
  Action action = api_.take_action();
  state_ = action.state;
  try {
    effects_.take(action, shared_.agents, steering());
  } catch (...) {
    fail_controller(turn.step);
  }
  return propose(choose_move(action.move, shared_.rules.draws, turn.step, moves));
}

AgentReply RobotAgent::propose(Cell move) {
  set_proposal(move);
  extras_ = effects_.take_extras();
  reply_ = {.state = state_, .move = move, .extras = &extras_};
  return reply_;
}

AgentReply RobotAgent::finish_step() {
  heard_ = link_.take_heard();
  extras_.traffic = take_traffic();
  if (const std::optional<MotionCommand> pose = api_.take_pose()) {
    extras_.command = pose;
  }
  reply_.heard = heard_;
  reply_.held = link_.held();
  reply_.air_load = link_.take_air_load();
  if (Fabric* fabric = shared_.rules.fabric) {
    fabric->add_to_reply(id(), reply_);
  }
  return reply_;
}

void RobotAgent::power_on(Step step, bool wipes_disk) {
  pb::RobotOrder power_on;
  pb::RobotOrder::PowerOn& power = *power_on.mutable_power_on();
  power.set_id(id());
  power.set_agents(shared_.agents);
  *power.mutable_plan() = plan_;
  power.set_wipes_disk(wipes_disk);
  power.set_host_name(host_name_in(plan_, id()));
  add_clock(power, step);
  order(std::move(power_on));
  topology_.reset();
  links_.clear();
  address_book_.follow({});
  services_.clear();
  for (const pb::Service& service : plan_.services()) {
    services_.emplace_back(
        service, static_cast<std::uint32_t>(services_.size()),
        ServiceRunner::Outlets{
            [this](pb::RobotOrder next) { order(std::move(next)); },
            [this](Time time, std::uint32_t process, ProgramEvent::Kind kind, std::string text) {
              shared_.events.push_back({time, id(), process, kind, std::move(text)});
            }});
  }
  is_on_ = true;
  ++lives_starting_;
}

// Its frames are cut off first, so that nothing leaves which the kernel sends for dying programs.
void RobotAgent::power_off() {
  if (!is_on_) {
    return;
  }
  on_power_off();

  pb::RobotOrder power_off;
  power_off.set_power_off(true);
  robot_->order(std::move(power_off), false);
  is_on_ = is_paused_ = false;
  turn_.reset();

  link_.crash(shared_.stats);
  cues_.forget_output();
  shared_.events.push_back({now(), id(), 0, ProgramEvent::Kind::crash});
}

void RobotAgent::begin_step(const Turn& turn) {
  if (turn.status == Status::down) {
    power_off();
  } else if (is_on_) {
    turn_ = turn;
    cues_.begin_step(turn, shared_.rules.faults, shared_.rules.draws, shared_.rules.step_length);
    link_.forget_senders_but(turn.peers);
    if (const Fabric* fabric = shared_.rules.fabric;
        fabric != nullptr && topology_ != fabric->topology()) {
      follow_links(*fabric);
    }
    start_what_is_due();
  }
}

void RobotAgent::follow_links(const Fabric& fabric) {
  topology_ = fabric.topology();
  pb::RobotOrder change;
  pb::RobotOrder::Links& links = *change.mutable_links();
  for (const NetworkSpec& network : fabric.networks()) {
    if (has_agent(network.members, id()) && !fabric.port(network.id, id()).has_carrier) {
      links.add_without_carrier(network.id);
    }
    for (AgentId other = 1; other <= shared_.agents; ++other) {
      if (const std::uint32_t lease = fabric.port(network.id, other).lease; lease != 0) {
        pb::RobotOrder::Links::Lease& entry = *links.add_leases();
        entry.set_network(network.id);
        entry.set_agent(other);
        entry.set_lease(lease);
      }
    }
  }
  if (std::string bytes = links.SerializeAsString(); bytes != links_) {
    links_ = std::move(bytes);
    address_book_.follow(links);
    order(std::move(change));
  }
}

void RobotAgent::start_what_is_due() {
  if (!turn_ || !is_ready()) {
    return;
  }
  const bool paused = turn_->status != Status::running;
  if (is_paused_ != paused) {
    is_paused_ = paused;
    pb::RobotOrder pause;
    pause.set_paused(paused);
    order(std::move(pause));
  }
  if (paused) {
    return;
  }
  for (std::uint32_t index = 0; index < services_.size(); ++index) {
    services_[index].begin_step(now(), (turn_->held_services >> index & 1U) != 0);
  }
  for (const pb::RobotPlan::Probe& probe : plan_.probes()) {
    if (probe.step() <= turn_->step) {
      start_probe(probe);
    }
  }
}

void RobotAgent::start_probe(const pb::RobotPlan::Probe& probe) {
  if (!started_probes_.contains(probe.process())) {
    started_probes_.insert(probe.process());
    pb::RobotOrder start;
    start.mutable_start()->set_process(probe.process());
    start.mutable_start()->set_service(probe.service());
    *start.mutable_start()->mutable_command() = probe.command();
    order(std::move(start));
  }
}

void RobotAgent::await(const std::function<bool()>& condition) {
  while (!condition()) {
    robot_->wait_for_events(tick_period);
    read_events();
    shared_.note_wait();
  }
}

void RobotAgent::Shared::note_wait() {
  if (const auto time = std::chrono::steady_clock::now(); time >= next_on_wait) {
    next_on_wait = time + tick_period;
    on_wait();
  }
}

bool RobotAgent::read_events() {
  std::vector<Descriptor> descriptors;
  if (!robot_->receive(received_, descriptors)) {
    return false;
  }
  for (pb::RobotEvent& event : *received_.mutable_events()) {
    if (event.has_failure()) {
      throw RobotError(fmt::format("agent {} {}", id(), event.failure()),
                       event.hung() ? FailureKind::hang : FailureKind::unstarted, false);
    }
    if (!event.has_ready()) {
      // At once, even if it belongs to the next step, since the robot may be waiting for the
      // answer.
      const Time time = event.time_ns() > 0 ? Time{event.time_ns()} : now();
      if (event.has_output()) {
        cues_.see_output(event.output().process(), event.output().text(), time);
      } else if (event.has_disk_call()) {
        cues_.see_disk_call(time);
      }
      on_event(event);
      continue;
    }
    --lives_starting_;
    if (is_ready()) {
      on_ready(descriptors);
      start_what_is_due();
    }
  }
  return true;
}

void RobotAgent::take(const pb::RobotEvent& event, Time time) {
  using Kind = ProgramEvent::Kind;
  if (event.has_output() && is_health_check(event.output().process())) {
    services_.at(service_of(event.output().process())).take_check_output(event.output().text());
  } else if (event.has_output()) {
    take_output(event.output(), time);
  } else if (event.has_position()) {
    const GeoOrigin origin{plan_.mavlink().latitude(), plan_.mavlink().longitude()};
    const Point place =
        origin.to_metres({event.position().latitude(), event.position().longitude()});
    api_.set_pose({place.x, place.y, event.position().height()});
  } else if (event.has_call()) {
    shared_.events.push_back({time, id(), 0, Kind::call, event.call()});
  } else if (event.has_disk_call()) {
    shared_.events.push_back({time, id(), 0, Kind::disk_call, event.disk_call()});
  } else if (event.has_disk_loss()) {
    shared_.events.push_back({now(), id(), 0, Kind::disk_loss, event.disk_loss()});
  } else if (event.has_assertion()) {
    if (event.assertion().size() <= take_output_room(event.assertion().size(), time)) {
      shared_.events.push_back({time, id(), 0, Kind::assertion, event.assertion()});
    }
  } else if (event.has_unlike_linux()) {
    shared_.events.push_back({time, id(), 0, Kind::unlike_linux, event.unlike_linux()});
  } else if (event.has_caveat()) {
    shared_.events.push_back({time, id(), 0, Kind::caveat, event.caveat()});
  } else if (event.has_unrepeatable()) {
    shared_.events.push_back({time, id(), 0, Kind::unrepeatable, event.unrepeatable()});
  } else if (event.has_exit() && is_ready() && !is_probe(event.exit().process())) {
    services_.at(service_of(event.exit().process())).take_exit(event.exit(), time);
  } else if (event.has_exit() && is_ready()) {
    const pb::RobotEvent::Exit& exit = event.exit();
    shared_.events.push_back(
        {time, id(), exit.process(), exit.succeeded() ? Kind::success : Kind::failure, exit.how()});
  }
}

void RobotAgent::take_output(const pb::RobotEvent::Output& output, Time time) {
  const std::size_t place = shared_.events.size(); // Before any word of the limit.
  if (const std::uint64_t room = take_output_room(output.text().size(), time); room > 0) {
    shared_.events.insert(
        shared_.events.begin() + static_cast<std::ptrdiff_t>(place),
        {time, id(), output.process(), ProgramEvent::Kind::output, output.text().substr(0, room)});
  }
}

std::uint64_t RobotAgent::take_output_room(std::uint64_t bytes, Time time) {
  const std::uint64_t limit = plan_.limits().output_bytes();
  const std::uint64_t before = std::exchange(output_bytes_, output_bytes_ + bytes);
  if (before <= limit && output_bytes_ > limit) {
    shared_.events.push_back({time, id(), 0, ProgramEvent::Kind::output_limit});
  }
  return limit - std::min(before, limit);
}

void RobotAgent::send_frame(std::string_view frame, Time time, NetworkId network) {
  if (turn_) {
    cues_.see_frame(frame, time);
    link_.send(time, {id(), turn_->cell_on_record}, turn_->peers, frame, shared_.packets,
               shared_.stats, turn_->links, network);
  }
}

void RobotAgent::accept_frame(Packet packet) {
  if (!is_reached_by(plan_, packet.from)) {
    packet.drop(Cause::partition, shared_.stats);
    return;
  }
  is_ready() ? link_.accept(std::move(packet), shared_.stats)
             : packet.drop(Cause::crash, shared_.stats);
}

} // namespace covey
