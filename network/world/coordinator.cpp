#include "network/world/coordinator.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include <fmt/core.h>

#include "model/controllers/registry.hpp"
#include "network/codec.hpp"
#include "network/fault_codec.hpp"
#include "network/worker/peer_port.hpp"
#include "network/world/welcome.hpp"
#include "util/descriptors.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

std::vector<bool> who_needs_a_program(const Scenario& scenario) {
  std::vector<bool> needs;
  for (const Group& group : scenario.groups) {
    needs.insert(needs.end(), group.count, group.program.has_value());
  }
  return needs;
}

bool runs_what_is_named(const Scenario& scenario, const WorkerRecord& member,
                        const pb::Join& join) {
  for (AgentId id = member.first; id < member.first + member.count; ++id) {
    const std::optional<ExecCommand>& named = scenario.group_of(id).program;
    if (!named || !std::ranges::equal(named->command, join.command())) {
      return false;
    }
  }
  return true;
}

} // namespace

Coordinator::Coordinator(World& world, Socket& socket, Launcher* launcher, Deadlines deadlines,
                         OnNote on_note)
    : world_(world), socket_(socket), launcher_(launcher), on_note_(std::move(on_note)),
      registry_(who_needs_a_program(world.scenario())), watchdog_(registry_, launcher, deadlines),
      time_keeper_(world.scenario().radio, world.scenario().step_length(),
                   [this](WorkerId worker, const pb::Advance& order) {
                     pb::ToWorker frame;
                     *frame.mutable_advance() = order;
                     send(registry_.members().at(worker), frame);
                   }),
      robots_(world.scenario().robots_among({1, limits::agents})) {
  std::random_device entropy;
  run_ = std::uniform_int_distribution<std::uint64_t>{}(entropy);
}

void Coordinator::read() {
  for (int frames = 0; frames < Socket::frames_per_read && !done(); ++frames) {
    pb::ToWorld& frame = incoming_.fresh();
    const Socket::Got got = socket_.receive(frame, &sender_);
    if (got == Socket::Got::nothing) {
      return;
    }
    if (got == Socket::Got::garbage || !handle(frame)) {
      world_.account().count_refused(1);
    }
    if (all_answered()) {
      on_all_answered();
      return;
    }
  }
}

void Coordinator::tick() {
  // A socket's queue is bounded, so a worker that does not read gets only so many probes.
  constexpr std::uint32_t most_probes = 200;
  if (!world_.keep_waiting()) {
    return;
  }
  const bool probing = watchdog_.tick();
  check_workers();
  pb::ToWorker frame;
  frame.mutable_probe();
  for (auto& [worker, member] : registry_.members()) {
    const bool late = ++member.silent_ticks % Watchdog::ticks_per_probe == 0;
    if ((probing || late) && member.unanswered_probes < most_probes) {
      ++member.unanswered_probes;
      send(member, frame);
    }
  }
}

void Coordinator::free_lost_places() {
  if (started_ || launcher_ != nullptr) {
    return;
  }
  for (auto entry = registry_.members().begin(); entry != registry_.members().end();) {
    const WorkerRecord& member = (entry++)->second;
    if (member.disconnected) {
      on_note_(fmt::format("{} has left before the first step, so its place is free",
                           watchdog_.name(member.first)));
      const AgentRange agents = member.agents();
      release(agents.first);
      for (AgentId id = agents.first; id <= agents.last; ++id) {
        registry_.recall(id);
      }
      watchdog_.note_progress();
    }
  }
}

void Coordinator::check_workers() {
  if (!started_ && launcher_ == nullptr) {
    read(); // A worker that has failed says so before it leaves.
    free_lost_places();
  }
  const Step step = world_.snapshot().step;
  if (const std::optional<Watchdog::Loss> loss = watchdog_.find_lost(step)) {
    read(); // Its last frame may say why.
    if (loss->crashed && is_linked_in(world_.scenario().group_of(loss->worker).controller)) {
      throw ControllerError(loss->what);
    }
    throw RunError(loss->what);
  }
  watchdog_.check_progress(step);
}

void Coordinator::stop() {
  const Verdict verdict = world_.result().verdict;
  pb::ToWorker frame;
  frame.mutable_stop()->set_failed(verdict.outcome == Outcome::error);
  frame.mutable_stop()->set_reason(
      valid_utf8(verdict.reason.empty() ? name_of(verdict.outcome) : verdict.reason));
  for (auto& [worker, member] : registry_.members()) {
    send(member, frame);
  }
}

bool Coordinator::handle(const pb::ToWorld& frame) {
  WorkerRecord* member = registry_.find(sender_);
  if (frame.has_join()) {
    return admit(frame.join());
  }
  if (member == nullptr) {
    return registry_.has_left(sender_);
  }
  member->unanswered_probes = 0;
  member->silent_ticks = 0;
  if (frame.has_failure()) {
    const std::string& reason = frame.failure().reason();
    if (frame.failure().controller()) {
      throw ControllerError(reason, FailureKind::crash, !frame.failure().by_chance());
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
  if (frame.has_progress()) {
    watchdog_.note_progress();
    return time_keeper_.take(member->first, frame.progress());
  }
  if (frame.has_programs()) {
    take_events(*member, frame.programs());
    return true;
  }
  return frame.has_report() && take_report(*member, frame.report());
}

WorkerRecord& Coordinator::find_place(const pb::Join& join) {
  const std::string host = socket_.last_sender_host();
  if (launcher_ != nullptr) {
    return registry_.admit(join, sender_, host);
  }
  // Only a frame to a worker shows that its connection has closed.
  pb::ToWorker probe;
  probe.mutable_probe();
  for (auto& [worker, member] : registry_.members()) {
    if (join.first() == 0
            ? registry_.full()
            : worker < join.first() + join.count() && join.first() < worker + member.count) {
      send(member, probe);
    }
  }
  free_lost_places();
  if (const WorkerId lost = started_ ? registry_.lost_worker(join.first()) : 0) {
    throw InputError(
        fmt::format("the worker of agent {} was lost after the run had begun, and a run takes no "
                    "worker back; start the world again. To test a restart, use a crash fault",
                    lost));
  }
  return registry_.admit(join, sender_, host);
}

bool Coordinator::admit(const pb::Join& join) {
  pb::ToWorker frame;
  WorkerRecord* member = nullptr;
  try {
    member = &find_place(join);
  } catch (const InputError& refusal) {
    frame.mutable_refusal()->set_reason(refusal.what());
    socket_.send(frame, sender_);
    return false;
  }
  reserve_descriptors(PeerPort::descriptors_for(registry_.members().size()), "these workers need");
  if (launcher_ == nullptr && join.own_controller() &&
      !runs_what_is_named(world_.scenario(), *member, join)) {
    world_.account().mark_irreproducible(fmt::format(
        "{} brought a controller that the scenario does not name", watchdog_.name(member->first)));
  }
  *frame.mutable_welcome() = welcome_for(*member, world_, run_);
  send(*member, frame);
  watchdog_.note_progress();
  if (booted_ && !started_) { // It stands in for one that left.
    std::vector<AgentId> ids(member->count);
    std::iota(ids.begin(), ids.end(), member->first);
    send_boots(ids);
  }
  on_ready(*member);
  return true;
}

bool Coordinator::take_report(WorkerRecord& member, const pb::Report& report) {
  const Snapshot& snapshot = world_.snapshot();
  const bool boot = !member.starting.empty();
  if (member.owes != report.step() || report.boot() != boot) {
    return false;
  }
  try {
    check(report, boot ? member.starting.size() : member.count,
          static_cast<std::uint32_t>(snapshot.size()), snapshot.features,
          world_.faults().plan().all().size());
    ReplyExtras extras;
    std::uint32_t slot = 0;
    for (const pb::Report::Agent& agent : report.agents()) {
      boot ? world_.booted(member.starting[slot], decode(agent, extras))
           : world_.take_reply(member.first + slot, decode(agent, extras));
      ++slot;
    }
    add_counts(report, snapshot.size(), world_.account().step_stats());
  } catch (const MalformedMessage& error) {
    throw RunError(fmt::format("{} sent a wrong report at step {}: {}",
                               watchdog_.name(member.first), snapshot.step, error.what()));
  }
  for (const std::uint32_t microseconds : report.latencies_us()) {
    world_.account().timing().count_latency(microseconds);
  }
  world_.account().count_refused(report.refused());
  member.owes.reset();
  member.starting.clear();
  member.waits_for.clear();
  --reports_owed_;
  watchdog_.note_progress();
  if (boot) {
    on_ready(member);
  } else {
    member.answered = report.step();
    member.answered_at = snapshot.step;
  }
  return true;
}

void Coordinator::take_events(const WorkerRecord& member, const pb::ProgramEvents& events) {
  const Scenario& scenario = world_.scenario();
  try {
    for (const pb::ProgramEvent& entry : events.events()) {
      ProgramEvent event = decode(entry, scenario.agent_count());
      require(event.agent - member.first < member.count &&
                  scenario.group_of(event.agent).has_robots() &&
                  event.process <= scenario.probes.size(),
              "it has no such robot or probe");
      world_.take_event(std::move(event));
    }
  } catch (const MalformedMessage& error) {
    throw RunError(
        fmt::format("{} sent a wrong event: {}", watchdog_.name(member.first), error.what()));
  }
}

std::span<const AgentId> Coordinator::prepare_step() {
  const std::span<const AgentId> starting = world_.prepare_step();
  for (const AgentId id : starting) {
    if (registry_.recall(id)) {
      launcher_->start(id, 1);
    }
  }
  return starting;
}

void Coordinator::send_boots(std::span<const AgentId> ids) {
  booted_ = true;
  while (!ids.empty()) {
    WorkerRecord& member = registry_.members().at(registry_.hosts()[ids.front() - 1]);
    member.starting.assign(ids.begin(), std::ranges::lower_bound(ids, member.first + member.count));
    ids = ids.subspan(member.starting.size());
    pb::ToWorker& frame = outgoing_.fresh();
    frame.mutable_boot()->set_step(world_.snapshot().step);
    for (const AgentId id : member.starting) {
      encode(world_.boot(id), *frame.mutable_boot());
    }
    expect_report(member, frame);
  }
}

void Coordinator::send_turn(WorkerRecord& member) {
  // A crowd's turn is serialised in parts, which protobuf merges, to save memory.
  constexpr std::size_t peers_per_part = 100'000;
  started_ = true;
  std::string first_parts;
  pb::ToWorker* frame = &outgoing_.fresh();
  frame->mutable_turn()->mutable_agents()->Reserve(static_cast<int>(member.count));
  routes_.clear();
  std::size_t peers = 0;
  for (AgentId id = member.first; id < member.first + member.count; ++id) {
    const Turn own = world_.turn(id);
    encode(own, registry_.hosts(), *frame->mutable_turn()->add_agents());
    peers += own.peers.size();
    if (peers > peers_per_part) {
      frame->AppendToString(&first_parts);
      frame = &outgoing_.fresh();
      peers = 0;
    }
    const bool is_robot = robots_ > 0 && world_.scenario().group_of(id).has_robots();
    for (const Peer& peer : own.peers) {
      const WorkerId host = registry_.hosts()[peer.id - 1];
      auto place = std::ranges::lower_bound(routes_, std::pair{host, false});
      place = place == routes_.end() || place->first != host ? routes_.insert(place, {host, true})
                                                             : place;
      place->second = place->second && is_robot;
    }
  }
  pb::Turn& turn = *frame->mutable_turn();
  turn.set_step(world_.snapshot().step);
  turn.set_time_ns(static_cast<std::uint64_t>(run_time().count()));
  for (const auto& [worker, only_robots] : routes_) {
    // In real time a peer's new process may not have joined yet.
    if (const WorkerRecord* other = registry_.find(worker)) {
      pb::Turn::Route& route = *turn.add_routes();
      route.set_worker(worker);
      route.set_endpoint(other->endpoint);
      route.set_only_robots(only_robots);
      route.set_life(other->life);
      route.set_ticket(ticket_for(other->seal, member.first, member.count));
    }
  }
  if (member.plan_revision != world_.faults().plan().revision()) {
    member.plan_revision = world_.faults().plan().revision();
    encode(world_.faults().plan(), *turn.mutable_faults());
  }
  if (const Scenario& scenario = world_.scenario(); robots_ > 0 && scenario.virtual_period) {
    if (const std::uint32_t own = scenario.robots_among(member.agents());
        own > 0 && own < robots_) {
      time_keeper_.expect(member.first, time_of(turn.step() + 1.0, scenario.step_length()));
    }
  }
  expect_report(member, *frame, first_parts);
}

void Coordinator::kill_crashed_workers() {
  for (auto entry = registry_.members().begin();
       launcher_ != nullptr && entry != registry_.members().end();) {
    const WorkerRecord& member = (entry++)->second;
    if (member.count == 1 && !world_.snapshot().up(member.first - 1) &&
        !world_.scenario().group_of(member.first).has_robots() && launcher_->kill(member.first)) {
      release(member.first);
    }
  }
}

void Coordinator::release(WorkerId worker) {
  if (const WorkerRecord* member = registry_.find(worker)) {
    reports_owed_ -= member->owes ? 1 : 0;
    registry_.suspend(worker);
  }
}

void Coordinator::send(WorkerRecord& member, const pb::ToWorker& frame,
                       std::string_view first_parts) {
  if (!socket_.send(first_parts, frame, member.identity)) {
    member.disconnected = true;
  }
}

void Coordinator::expect_report(WorkerRecord& member, const pb::ToWorker& frame,
                                std::string_view first_parts) {
  send(member, frame, first_parts);
  member.owes = world_.snapshot().step;
  ++reports_owed_;
}

} // namespace covey
