#include "robot/robot_agent.hpp"

#include <unistd.h>

#include <fmt/core.h>

#include "model/link/addresses.hpp"
#include "model/link/frame_headers.hpp"
#include "robot/robot_plan.hpp"
#include "util/errors.hpp"

namespace covey {

RobotAgent::RobotAgent(AgentId id, const pb::RobotPlan& plan, Shared& shared)
    : id_(id), plan_(plan_for_robot(plan, id, shared.agents)), shared_(shared),
      link_(shared.rules, shared.agents,
            static_cast<std::uint32_t>(plan.limits().frames_per_second())) {
  shared_.poller.watch(robot_.descriptor(), [this] { read_events(); });
  power_on(false);
}

std::unique_ptr<Controller> RobotAgent::boot(const Boot& boot, Step step) {
  if (step > 0) {
    power_off(); // A slow worker may have missed every turn of the crash.
    power_on(boot.start.disk.empty());
  }
  return api_.make_controller(step);
}

void RobotAgent::power_on(bool wipes_disk) {
  pb::RobotOrder order;
  pb::RobotOrder::PowerOn& power = *order.mutable_power_on();
  power.set_id(id_);
  power.set_agents(shared_.agents);
  *power.mutable_plan() = plan_;
  power.set_wipes_disk(wipes_disk);
  robot_.order(std::move(order));
  is_on_ = true;
  ++lives_starting_;
}

// The device is let go first, so that nothing leaves which the kernel sends for dying programs.
void RobotAgent::power_off() {
  if (!is_on_) {
    return;
  }
  read_events();
  for (Descriptor* descriptor : {&tap_, &api_socket_}) {
    shared_.poller.unwatch(descriptor->get());
    descriptor->reset();
  }
  pb::RobotOrder order;
  order.set_power_off(true);
  robot_.order(std::move(order));
  is_on_ = is_paused_ = false;
  turn_ = nullptr;
  started_.erase(0);
  link_.crash(shared_.stats);
  tell(ProgramEvent::Kind::power_cut);
}

void RobotAgent::follow(const Turn& turn) {
  if (turn.status == Status::down) {
    power_off();
  } else if (is_on_) {
    turn_ = &turn;
    start_what_is_due();
  }
  read_events();
}

void RobotAgent::start_what_is_due() {
  if (turn_ == nullptr || !is_ready()) {
    return;
  }
  const bool paused = turn_->status != Status::running;
  if (std::exchange(is_paused_, paused) != paused) {
    pb::RobotOrder order;
    order.set_paused(paused);
    robot_.order(std::move(order));
  }
  if (paused) {
    return;
  }
  start(0, plan_.command());
  for (const pb::RobotPlan::Probe& probe : plan_.probes()) {
    if (probe.step() <= turn_->step) {
      start(probe.process(), probe.command());
    }
  }
}

void RobotAgent::start(std::uint32_t process,
                       const google::protobuf::RepeatedPtrField<std::string>& command) {
  if (started_.insert(process).second) {
    pb::RobotOrder order;
    order.mutable_start()->set_process(process);
    *order.mutable_start()->mutable_command() = command;
    robot_.order(std::move(order));
  }
}

void RobotAgent::read_events() {
  constexpr int most_at_once = 16;
  try {
    pb::RobotEvent event;
    std::vector<Descriptor> descriptors;
    for (int count = 0; count < most_at_once && robot_.receive(event, descriptors); ++count) {
      handle(event, std::exchange(descriptors, {}));
    }
  } catch (const RunError& error) {
    throw ControllerError(fmt::format("agent {} {}", id_, error.what()), FailureKind::unstarted,
                          false);
  }
}

void RobotAgent::handle(const pb::RobotEvent& event, std::vector<Descriptor> descriptors) {
  if (event.has_failure()) {
    throw RunError(event.failure());
  }
  if (event.has_output()) {
    take_output(event.output());
  } else if (event.has_exit() && is_ready()) {
    tell(event.exit().succeeded() ? ProgramEvent::Kind::success : ProgramEvent::Kind::failure,
         event.exit().process(), event.exit().how());
  } else if (event.has_ready() && --lives_starting_ == 0 && is_on_) {
    if (descriptors.size() != 2) {
      throw RunError("needs more file descriptors; raise the limit with `ulimit -n`");
    }
    tap_ = std::move(descriptors[0]);
    api_socket_ = std::move(descriptors[1]);
    shared_.poller.watch(tap_.get(), [this] { read_frames(); });
    shared_.poller.watch(api_socket_.get(), [this] { api_.serve(api_socket_.get()); });
    start_what_is_due();
  }
}

void RobotAgent::tell(ProgramEvent::Kind kind, std::uint32_t process, std::string text) {
  shared_.events.push_back({shared_.now(), id_, process, kind, std::move(text)});
}

void RobotAgent::take_output(const pb::RobotEvent::Output& output) {
  const std::uint64_t limit = plan_.limits().output_bytes();
  const std::uint64_t before = std::exchange(output_bytes_, output_bytes_ + output.text().size());
  if (before < limit) {
    tell(ProgramEvent::Kind::output, output.process(), output.text().substr(0, limit - before));
  }
  if (before <= limit && output_bytes_ > limit) {
    tell(ProgramEvent::Kind::output_limit);
  }
}

void RobotAgent::read_frames() {
  constexpr int most_at_once = 64;
  thread_local std::vector<char> buffer(limits::payload_bytes);
  for (int count = 0; count < most_at_once; ++count) {
    const ssize_t size = read(tap_.get(), buffer.data(), buffer.size());
    if (size < 0) {
      if (errno != EAGAIN) { // The program has removed eth0.
        shared_.poller.unwatch(tap_.get());
      }
      return;
    }
    const std::string_view frame{buffer.data(), static_cast<std::size_t>(size)};
    if (turn_ != nullptr && !handles_itself(frame)) {
      link_.send(shared_.now(), {id_, turn_->cell_on_record}, turn_->peers, frame, shared_.packets,
                 shared_.stats);
    }
  }
}

bool RobotAgent::handles_itself(std::string_view frame) {
  const FrameHeaders headers{frame};
  const std::string_view sought = headers.address_sought();
  for (const AddressPlan& plan : {ipv4_addresses, ipv6_addresses, link_local_addresses}) {
    if (const AgentId owner = plan.agent_at(sought, shared_.agents); owner != 0 && owner != id_) {
      pb::RobotOrder order;
      order.mutable_neighbour()->set_agent(owner);
      order.mutable_neighbour()->set_address(std::string{sought});
      robot_.order(std::move(order));
      return true;
    }
  }
  return headers.is_group_report();
}

void RobotAgent::accept(Packet packet) {
  is_ready() ? link_.accept(std::move(packet), shared_.stats)
             : shared_.stats.count_drop(Drop::of(packet.id(), Cause::crash));
}

std::optional<Time> RobotAgent::deliver() {
  while (const std::shared_ptr<const Payload> frame = link_.deliver(shared_.now(), shared_.stats)) {
    // This fails only where the robot's kernel would have dropped the frame, as when eth0 is down.
    [[maybe_unused]] const ssize_t size = write(tap_.get(), frame->data.data(), frame->data.size());
  }
  return link_.next_due();
}

} // namespace covey
