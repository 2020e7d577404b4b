#include "actors/conductor.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include <fmt/core.h>

#include "network/codec.hpp"
#include "network/fault_codec.hpp"
#include "network/peer_port.hpp"

namespace covey {
namespace {

std::vector<bool> who_needs_a_program(const Scenario& scenario) {
  std::vector<bool> needs;
  for (const Group& group : scenario.groups) {
    needs.insert(needs.end(), group.count, group.program.has_value());
  }
  return needs;
}

bool runs_what_is_named(const Scenario& scenario, const Member& member, const pb::Join& join) {
  for (AgentId id = member.first; id < member.first + member.count; ++id) {
    const std::optional<Program>& named = scenario.group_of(id).program;
    if (!named || !std::ranges::equal(named->command, join.command())) {
      return false;
    }
  }
  return true;
}

} // namespace

Conductor::Conductor(World& world, Socket& socket, Launcher* launcher, Deadlines deadlines)
    : world_(world), socket_(socket), launcher_(launcher),
      roster_(who_needs_a_program(world.scenario())), watchdog_(roster_, launcher, deadlines) {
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
    if (all_answered()) {
      on_all_answered();
      return;
    }
  }
}

void Conductor::tick() {
  // A socket's queue is bounded, so a worker that does not read gets only so many probes.
  constexpr std::uint32_t most_probes = 200;
  if (!world_.keep_waiting()) {
    return;
  }
  const bool probing = watchdog_.tick();
  check_workers();
  pb::ToWorker frame;
  frame.mutable_probe();
  for (auto& [worker, member] : roster_.members()) {
    const bool late = ++member.silent_ticks % Watchdog::ticks_per_probe == 0;
    if ((probing || late) && member.unanswered_probes < most_probes) {
      ++member.unanswered_probes;
      send(member, frame);
    }
  }
}

void Conductor::check_workers() {
  const Step step = world_.frame().step;
  if (const std::optional<Watchdog::Loss> loss = watchdog_.find_lost(step)) {
    read(); // Its last frame may say why.
    throw RunError(loss->what);
  }
  watchdog_.check_progress(step);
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
  if (frame.has_join()) {
    return admit(frame.join());
  }
  if (member == nullptr) {
    return roster_.has_left(sender_);
  }
  member->unanswered_probes = 0;
  member->silent_ticks = 0;
  if (frame.has_failure()) {
    const std::string& reason = frame.failure().reason();
    if (frame.failure().controller()) {
      throw ControllerError(reason);
    }
    throw RunError(fmt::format("{} failed: {}", watchdog_.name(member->first), reason));
  }
  if (frame.has_waiting()) {
    member->waits_for.assign(frame.waiting().workers().begin(), frame.waiting().workers().end());
    if (frame.waiting().busy()) {
      watchdog_.note_progress();
    }
    return true;
  }
  return frame.has_report() && take_report(*member, frame.report());
}

bool Conductor::admit(const pb::Join& join) {
  pb::ToWorker frame;
  Member* member = nullptr;
  try {
    member = &roster_.admit(join, sender_, socket_.last_sender_host());
  } catch (const InputError& refusal) {
    frame.mutable_refusal()->set_reason(refusal.what());
    socket_.send(frame, sender_);
    return false;
  }
  reserve_descriptors(PeerPort::descriptors_for(roster_.members().size()), "these workers need");
  if (launcher_ == nullptr && join.own_controller() &&
      !runs_what_is_named(world_.scenario(), *member, join)) {
    world_.mark_irreproducible(fmt::format(
        "{} brought a controller that the scenario does not name", watchdog_.name(member->first)));
  }
  const Scenario& scenario = world_.scenario();
  pb::Welcome& welcome = *frame.mutable_welcome();
  welcome.set_run(run_);
  welcome.set_seal(member->seal);
  welcome.set_first(member->first);
  welcome.set_agents(static_cast<std::uint32_t>(world_.frame().size()));
  welcome.set_step(world_.frame().step);
  welcome.set_seed(scenario.seed);
  welcome.set_period_ms(scenario.period ? static_cast<std::uint32_t>(scenario.period->count()) : 0);
  encode(scenario.radio, *welcome.mutable_radio());
  send(*member, frame);
  watchdog_.note_progress();
  on_ready(*member);
  return true;
}

bool Conductor::take_report(Member& member, const pb::Report& report) {
  const Frame& frame = world_.frame();
  const bool boot = !member.starting.empty();
  if (member.owes != report.step() || report.boot() != boot) {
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
  for (const std::uint32_t microseconds : report.latencies_us()) {
    world_.timing().count_latency(microseconds);
  }
  world_.count_refused(report.refused());
  for (std::size_t i = 0; launcher_ != nullptr && i < member.starting.size(); ++i) {
    launcher_->booted(member.starting[i]);
  }
  member.owes.reset();
  member.starting.clear();
  member.waits_for.clear();
  --reports_owed_;
  watchdog_.note_progress();
  if (boot) {
    on_ready(member);
  } else {
    member.answered = report.step();
    member.answered_at = frame.step;
  }
  return true;
}

std::span<const AgentId> Conductor::prepare_step() {
  const std::span<const AgentId> starting = world_.prepare_step();
  for (const AgentId id : starting) {
    if (roster_.recall(id)) {
      launcher_->start(id, 1);
    }
  }
  return starting;
}

void Conductor::send_boots(std::span<const AgentId> ids) {
  while (!ids.empty()) {
    Member& member = roster_.members().at(roster_.hosts()[ids.front() - 1]);
    member.starting.assign(ids.begin(), std::ranges::lower_bound(ids, member.first + member.count));
    ids = ids.subspan(member.starting.size());
    pb::ToWorker& frame = outgoing_.fresh();
    frame.mutable_boot()->set_step(world_.frame().step);
    for (const AgentId id : member.starting) {
      encode(world_.boot(id), *frame.mutable_boot());
    }
    expect_report(member, frame);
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
    // In real time a peer's new process may not have joined yet.
    if (const Member* other = roster_.find(worker)) {
      pb::Turn::Route& route = *turn.add_routes();
      route.set_worker(worker);
      route.set_endpoint(other->endpoint);
      route.set_life(other->life);
      route.set_ticket(ticket_for(other->seal, member.first, member.count));
    }
  }
  if (member.plan_revision != world_.faults().revision()) {
    member.plan_revision = world_.faults().revision();
    encode(world_.faults(), *turn.mutable_faults());
  }
  expect_report(member, frame);
}

void Conductor::kill_crashed_workers() {
  for (auto entry = roster_.members().begin();
       launcher_ != nullptr && entry != roster_.members().end();) {
    const Member& member = (entry++)->second;
    if (member.count == 1 && !world_.frame().up(member.first - 1) &&
        launcher_->kill(member.first)) {
      release(member.first);
    }
  }
}

void Conductor::release(WorkerId worker) {
  if (const Member* member = roster_.find(worker)) {
    reports_owed_ -= member->owes ? 1 : 0;
    roster_.suspend(worker);
  }
}

void Conductor::send(Member& member, const pb::ToWorker& frame) {
  if (!socket_.send(frame, member.identity)) {
    member.disconnected = true;
  }
}

void Conductor::expect_report(Member& member, const pb::ToWorker& frame) {
  send(member, frame);
  member.owes = world_.frame().step;
  ++reports_owed_;
}

} // namespace covey
