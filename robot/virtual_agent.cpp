#include "robot/virtual_agent.hpp"

#include "model/faults/stages.hpp"
#include "model/world/digest.hpp"

namespace covey {

namespace {

pb::RobotOrder power_cut_order(const Fault& fault, const Draws& draws, AgentId id) {
  using Cut = pb::RobotOrder::PowerCut;
  using enum OutageFault::Unsynced;
  const auto& kind = kind_as<OutageFault>(fault);
  const OutageFault::Unsynced fate = kind.unsynced(fault);
  pb::RobotOrder order;
  Cut& cut = *order.mutable_power_cut();
  cut.set_seed(draws.block(fault.key(1, id, kind.disk_draw(fault))).first);
  cut.set_data(fate == drawn ? Cut::DRAWN : fate == kept ? Cut::KEPT : Cut::LOST);
  cut.set_names(fate == data_lost ? Cut::KEPT : cut.data());
  return order;
}

std::unique_ptr<Robot> make_robot(VirtualAgent::Shared& shared) {
  if (shared.cache_use.cache == nullptr) {
    return std::make_unique<RobotProcess>(RobotProcess::Clock::virtual_time);
  }
  return std::make_unique<CachedRobot>(shared.cache_use, shared.rules.step_length,
                                       [&shared] { shared.note_wait(); });
}

} // namespace

VirtualAgent::VirtualAgent(AgentId id, const pb::RobotPlan& plan, Shared& shared)
    : RobotAgent(id, plan, shared, make_robot(shared)), shared_(shared) {}

void VirtualAgent::add_clock(pb::RobotOrder::PowerOn& order, Step step) {
  step_start_ = time_of(step, shared_.rules.step_length);
  life_start_ = step_start_;
  pb::RobotOrder::PowerOn::VirtualTime& time = *order.mutable_virtual_time();
  time.set_now_ns(step_start_.count());
  time.set_seed(shared_.rules.draws.block({Purpose::robot, step, id()}).first);
  time.set_timeout_ms(static_cast<std::uint32_t>(shared_.timeout.count()));
  time.set_logs_calls(shared_.logs_calls);
}

void VirtualAgent::on_power_off() {
  next_ = Time::max();
  later_.clear();
  skews_.clear();
  stalls_.clear();
  watched_ = {};
}

void VirtualAgent::order(pb::RobotOrder order) {
  if (order.has_start()) {
    cost_ = std::chrono::milliseconds{10};
  }
  order.set_time_ns(step_start_.count());
  robot().order(std::move(order), true);
  next_ = step_start_;
}

void VirtualAgent::begin_step(const Turn& turn) {
  step_start_ = time_of(turn.step, shared_.rules.step_length);
  if (turn.status != Status::down) {
    follow_skew(turn);
    follow_stalls(turn);
  } else if (is_ready()) {
    cut_power(turn);
  }
  RobotAgent::begin_step(turn);
  if (is_ready()) {
    follow_cues();
  }
  for (pb::RobotEvent& event : std::exchange(later_, {})) {
    on_event(event);
  }
}

void VirtualAgent::follow_cues() {
  if (const std::pair wanted{cues().stops_at_lines(), cues().stops_at_disk_calls()};
      watched_ != wanted) {
    watched_ = wanted;
    pb::RobotOrder watch;
    watch.mutable_watch()->set_lines(wanted.first);
    watch.mutable_watch()->set_disk_calls(wanted.second);
    robot().order(std::move(watch), true);
  }
}

void VirtualAgent::react() {
  const Status status = cues().take_status();
  pb::RobotOrder answer;
  answer.set_reaction(status == Status::down     ? pb::RobotOrder::HALT
                      : status == Status::paused ? pb::RobotOrder::PAUSE
                                                 : pb::RobotOrder::GO_ON);
  if (status == Status::paused) {
    note_pause();
  }
  robot().order(std::move(answer), true);
}

void VirtualAgent::cut_power(const Turn& turn) {
  const Draws& draws = shared_.rules.draws;
  for (const std::vector<Fault>* faults : {&shared_.rules.faults.all(), &cues().outages()}) {
    for (const Fault& fault : *faults) {
      if (fault.kind->info().cuts_power && !fault.when && fault.active_at(turn.step) &&
          fault.strikes({id(), turn.cell_on_record}, draws)) {
        order_and_wait(power_cut_order(fault, draws, id()));
        return;
      }
    }
  }
}

void VirtualAgent::order_and_wait(pb::RobotOrder order) {
  robot().order(std::move(order), true);
  is_running_ = true;
  finish_advance();
}

bool VirtualAgent::update_faults(const Turn& turn, FaultStage stage,
                                 std::vector<std::uint32_t>& known) {
  const FaultPlan& plan = shared_.rules.faults;
  std::vector<std::uint32_t> active;
  plan.active(turn.step, stage, active);
  std::erase_if(active, [&](std::uint32_t index) {
    return !plan[index].strikes({id(), turn.cell_on_record}, shared_.rules.draws);
  });
  if (active == known) {
    return false;
  }
  for (const std::uint32_t index : active) {
    shared_.stats.count_hits(index, std::ranges::count(known, index) == 0 ? 1 : 0);
  }
  known = std::move(active);
  return true;
}

void VirtualAgent::follow_stalls(const Turn& turn) {
  if (!update_faults(turn, FaultStage::threads, stalls_)) {
    return;
  }
  pb::RobotOrder set;
  pb::RobotOrder::Stalls& stalls = *set.mutable_stalls();
  for (const std::uint32_t index : stalls_) {
    const Fault& fault = shared_.rules.faults[index];
    const ThreadFault::Waits waits = kind_as<ThreadFault>(fault).waits(fault);
    pb::RobotOrder::Stalls::Stall& stall = *stalls.add_stalls();
    stall.set_seed(shared_.rules.draws.block(fault.key(0, id(), waits.draw, 1)).first);
    stall.set_share(waits.share);
    stall.set_longest_ns(time_of(waits.longest_steps, shared_.rules.step_length).count());
  }
  order(std::move(set));
}

void VirtualAgent::follow_skew(const Turn& turn) {
  if (!update_faults(turn, FaultStage::clock, skews_)) {
    return;
  }
  const FaultPlan& plan = shared_.rules.faults;
  double offset = 0;
  double drift = 0;
  for (const std::uint32_t index : skews_) {
    const ClockFault::Skew skew = kind_as<ClockFault>(plan[index]).skew(plan[index]);
    offset += skew.offset_steps + skew.drift * (turn.step - plan[index].from.step);
    drift += skew.drift;
  }
  pb::RobotOrder set;
  set.mutable_skew()->set_offset_ns(time_of(offset, shared_.rules.step_length).count());
  set.mutable_skew()->set_drift(std::clamp(drift, -0.9, 1.0));
  order(std::move(set));
}

// Answers are kept by the orders, so those of a start-up must not depend on what other robots do.
std::optional<Time> VirtualAgent::cut(Time may, Time latency, Time horizon) {
  constexpr Time start_up = std::chrono::milliseconds{20};
  if (shared_.cache_use.cache == nullptr || next() >= life_start_ + start_up) {
    return may;
  }
  const Time piece_end = life_start_ + ((next() - life_start_) / latency + 1) * latency;
  const Time until = std::min(piece_end, horizon);
  return until <= may ? std::optional{until} : std::nullopt;
}

void VirtualAgent::begin_advance(Time until, Time round_trip, int core) {
  pb::RobotOrder advance;
  std::size_t bytes = 0;
  for (std::optional<Time> due; (due = link().next_due()) && due < until;) {
    const std::optional<Packet> delivered = link().deliver(*due, shared_.stats);
    if (!delivered) {
      continue;
    }
    const Packet& packet = *delivered;
    if (bytes > Channel::most_bytes / 2) {
      robot().order(std::exchange(advance, {}), true);
      bytes = 0;
    }
    constexpr std::size_t framing = 64;
    bytes += packet.payload->data.size() + framing;
    pb::RobotOrder::Frame& frame = *advance.mutable_advance()->add_frames();
    frame.set_network(packet.network);
    frame.set_due_ns(due->count());
    for (const std::uint32_t number : {packet.from, packet.sent, packet.number, packet.copy}) {
      frame.add_id(number);
    }
    frame.set_bytes(packet.payload->data);
    add_to_digest(*due, packet.from, packet.payload->data);
  }
  advance.mutable_advance()->set_until_ns(until.count());
  advance.mutable_advance()->set_round_trip_ns(round_trip.count());
  advance.mutable_advance()->set_core(core);
  core_ = core;
  robot().order(std::move(advance), true);
  is_running_ = true;
}

void VirtualAgent::finish_advance() {
  await([&] { return !is_running_; });
}

std::optional<pid_t> VirtualAgent::release() {
  if (!is_ready()) {
    return std::nullopt;
  }
  pb::RobotOrder release;
  release.set_release(true);
  order_and_wait(std::move(release));
  return robot().init();
}

void VirtualAgent::on_event(pb::RobotEvent& event) {
  if (event.has_rest()) {
    is_running_ = false;
    next_ = Time{event.rest().next_ns()};
    start_up_calls_ = !event.rest().disk_is_unused() ? 0
                      : step_start_ == Time{}        ? event.rest().calls()
                                                     : start_up_calls_;
    cost_ = (cost_ + Time{event.rest().real_ns()}) / 2;
  } else if (event.has_request()) {
    pb::RobotOrder reply;
    reply.set_reply(api().reply_to(event.request()));
    robot().order(std::move(reply), true);
  } else if (event.has_asks()) {
    react();
  } else if (!event.has_disk_loss() &&
             Time{event.time_ns()} >= step_start_ + shared_.rules.step_length) {
    later_.push_back(std::move(event));
  } else {
    enter(event);
  }
}

void VirtualAgent::enter(const pb::RobotEvent& event) {
  const Time time{event.time_ns()};
  if (event.has_exit()) {
    add_to_digest(time, event.exit().process(), event.exit().how());
  }
  if (!event.has_frame()) {
    take(event, time);
    return;
  }
  const std::vector<Drop>& drops = shared_.stats.drops;
  const std::size_t earlier = drops.size();
  send_frame(event.frame().bytes(), time, static_cast<NetworkId>(event.frame().network()));
  add_to_digest(time, 0, event.frame().bytes());
  for (const Drop& drop : std::span{drops}.subspan(earlier)) {
    add_to_digest(time, drop.to, name_of(drop.cause));
  }
}

// It adds hashes up, so that their order makes no difference: that depends on the workers.
void VirtualAgent::add_to_digest(Time time, std::uint64_t what, std::string_view content) {
  digest_ +=
      mix_text(mix_word(mix_word(0, static_cast<std::uint64_t>(time.count())), what), content);
}

} // namespace covey
