#include "actors/conductor.hpp"

#include <algorithm>
#include <random>

#include <fmt/core.h>

#include "network/codec.hpp"
#include "network/fault_codec.hpp"
#include "network/peer_port.hpp"

namespace covey {

Conductor::Conductor(World& world, Socket& socket, Launcher* launcher, Deadlines deadlines)
    : world_(world), socket_(socket), launcher_(launcher), roster_(world.frame().size()),
      watchdog_(roster_, launcher, deadlines) {
  std::random_device entropy;
  run_ = std::uniform_int_distribution<std::uint64_t>{}(entropy);
}

void Conductor::read() {
  for (int frames = 0; frames < Socket::frames_per_read && !done(); ++frames) {
    pb::ToWorld& frame = incoming_.fresh();
    const Socket::Got got = socket_.receive(frame, &sender_);
    if (got == Socket::Got::nothing) {
      return;
    }
    if (got == Socket::Got::garbage || !handle(frame)) {
      world_.count_refused(1);
    }
    if (reports_owed_ == 0 && roster_.full()) {
      advance();
      return;
    }
  }
}

void Conductor::tick() {
  // A socket's queue is bounded, so a worker that does not read gets only so many probes.
  constexpr std::uint32_t most_probes = 200;
  if (!world_.keep_waiting() || !watchdog_.tick(world_.frame().step)) {
    return;
  }
  pb::ToWorker frame;
  frame.mutable_probe();
  for (auto& [worker, member] : roster_.members()) {
    if (member.unanswered_probes < most_probes) {
      ++member.unanswered_probes;
      send(member, frame);
    }
  }
}

void Conductor::dismiss() {
  const Verdict verdict = world_.result().verdict;
  pb::ToWorker frame;
  frame.mutable_stop()->set_failed(verdict.outcome == Outcome::error);
  frame.mutable_stop()->set_reason(
      valid_utf8(verdict.reason.empty() ? name_of(verdict.outcome) : verdict.reason));
  for (auto& [worker, member] : roster_.members()) {
    send(member, frame);
  }
}

bool Conductor::handle(const pb::ToWorld& frame) {
  Member* member = roster_.find(sender_);
  if (member == nullptr) {
    return frame.has_join() && admit(frame.join());
  }
  member->unanswered_probes = 0;
  if (frame.has_failure()) {
    throw RunError(
        fmt::format("{}, in {}", frame.failure().reason(), watchdog_.name(member->first)));
  }
  if (frame.has_waiting()) {
    member->waits_for.assign(frame.waiting().workers().begin(), frame.waiting().workers().end());
    return true;
  }
  return frame.has_report() && take_report(*member, frame.report());
}

bool Conductor::admit(const pb::Join& join) {
  pb::ToWorker frame;
  Member* member = nullptr;
  try {
    member = &roster_.admit(join, sender_);
  } catch (const InputError& refusal) {
    frame.mutable_refusal()->set_reason(refusal.what());
    socket_.send(frame, sender_);
    return false;
  }
  reserve_descriptors(PeerPort::descriptors_for(roster_.members().size()), "these workers need");
  pb::Welcome& welcome = *frame.mutable_welcome();
  welcome.set_run(run_);
  welcome.set_first(member->first);
  welcome.set_agents(static_cast<std::uint32_t>(world_.frame().size()));
  welcome.set_step(world_.frame().step);
  welcome.set_seed(world_.scenario().seed);
  encode(world_.scenario().radio, *welcome.mutable_radio());
  send(*member, frame);
  watchdog_.note_progress();
  return true;
}

bool Conductor::take_report(Member& member, const pb::Report& report) {
  const Frame& frame = world_.frame();
  const bool boot = next_ == Phase::open;
  if (!member.owes_report || report.step() != frame.step || report.boot() != boot) {
    return false;
  }
  try {
    check(report, boot ? member.starting.size() : member.count,
          static_cast<std::uint32_t>(frame.size()), frame.features, world_.faults().all().size());
  } catch (const MalformedMessage& error) {
    throw RunError(fmt::format("{} sent a wrong report at step {}: {}",
                               watchdog_.name(member.first), frame.step, error.what()));
  }
  std::uint32_t slot = 0;
  for (const pb::Report::Agent& agent : report.agents()) {
    boot ? world_.booted(member.starting[slot], decode(agent))
         : world_.report(member.first + slot, decode(agent));
    ++slot;
  }
  add_counts(report, world_.step_ledger());
  world_.count_refused(report.refused());
  member.owes_report = false;
  member.waits_for.clear();
  --reports_owed_;
  watchdog_.note_progress();
  return true;
}

void Conductor::advance() {
  while (!done() && reports_owed_ == 0 && roster_.full()) {
    switch (next_) {
    case Phase::prepare:
      prepare_step();
      next_ = Phase::boot;
      break;
    case Phase::boot:
      send_boots();
      next_ = Phase::open;
      break;
    case Phase::open:
      send_turns();
      next_ = Phase::close;
      break;
    case Phase::close:
      close_step();
      next_ = Phase::prepare;
      break;
    }
  }
}

void Conductor::prepare_step() {
  starting_ = world_.prepare_step();
  for (const AgentId id : starting_) {
    if (roster_.recall(id)) {
      launcher_->start(id, 1);
    }
  }
}

void Conductor::send_boots() {
  for (std::span<const AgentId> rest = starting_; !rest.empty();) {
    Member& member = roster_.members().at(roster_.hosts()[rest.front() - 1]);
    member.starting = {rest.begin(), std::ranges::lower_bound(rest, member.first + member.count)};
    rest = rest.subspan(member.starting.size());
    pb::ToWorker& frame = outgoing_.fresh();
    frame.mutable_boot()->set_step(world_.frame().step);
    for (const AgentId id : member.starting) {
      encode(world_.boot(id), *frame.mutable_boot());
    }
    expect_report(member, frame);
  }
}

void Conductor::send_turns() {
  if (world_.open_step()) {
    for (auto& [worker, member] : roster_.members()) {
      send_turn(member);
    }
  }
}

void Conductor::send_turn(Member& member) {
  pb::ToWorker& frame = outgoing_.fresh();
  pb::Turn& turn = *frame.mutable_turn();
  turn.set_step(world_.frame().step);
  turn.mutable_agents()->Reserve(static_cast<int>(member.count));
  routes_.clear();
  for (AgentId id = member.first; id < member.first + member.count; ++id) {
    const Turn own = world_.turn(id);
    encode(own, roster_.hosts(), *turn.add_agents());
    for (const Peer& peer : own.peers) {
      const WorkerId host = roster_.hosts()[peer.id - 1];
      if (const auto place = std::ranges::lower_bound(routes_, host);
          place == routes_.end() || *place != host) {
        routes_.insert(place, host);
      }
    }
  }
  for (const WorkerId worker : routes_) {
    const Member& other = roster_.members().at(worker);
    pb::Turn::Route& route = *turn.add_routes();
    route.set_worker(worker);
    route.set_endpoint(other.endpoint);
    route.set_life(other.life);
  }
  if (member.plan_revision != world_.faults().revision()) {
    member.plan_revision = world_.faults().revision();
    encode(world_.faults(), *turn.mutable_faults());
  }
  expect_report(member, frame);
}

// An agent's first turn down has accounted for the messages in it, so now its process can go.
void Conductor::close_step() {
  world_.close_step();
  for (auto entry = roster_.members().begin();
       launcher_ != nullptr && entry != roster_.members().end();) {
    const Member& member = (entry++)->second;
    if (member.count == 1 && !world_.frame().up(member.first - 1) &&
        launcher_->kill(member.first)) {
      roster_.suspend(member.first);
    }
  }
}

void Conductor::send(Member& member, const pb::ToWorker& frame) {
  if (!socket_.send(frame, member.identity)) {
    member.disconnected = true;
  }
}

void Conductor::expect_report(Member& member, const pb::ToWorker& frame) {
  send(member, frame);
  member.owes_report = true;
  ++reports_owed_;
}

} // namespace covey
