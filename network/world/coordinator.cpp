#include "network/world/coordinator.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "model/controllers/registry.hpp"
#include "network/codec.hpp"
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

} // namespace

Coordinator::Coordinator(World& world, Socket& socket, Launcher* launcher, Deadlines deadlines,
                         OnNote on_note)
    : world_(world), socket_(socket), launcher_(launcher),
      registry_(who_needs_a_program(world.scenario())), watchdog_(registry_, launcher, deadlines),
      admission_(world, socket, registry_, watchdog_, launcher == nullptr, std::move(on_note)),
      time_keeper_(Lookahead::Limits::of(world.scenario().radio, world.scenario().networks,
                                         world.scenario().step_length()),
                   [this](WorkerId worker, const pb::Advance& order) {
                     pb::ToWorker frame;
                     *frame.mutable_advance() = order;
                     registry_.members().at(worker).send(socket_, frame);
                   }),
      robots_(world.scenario().robots_among({1, limits::agents})) {}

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
  if (world_.keep_waiting()) {
    watchdog_.tick(socket_);
    check_workers();
  }
}

void Coordinator::check_workers() {
  if (admission_.frees_places()) {
    read(); // A worker that has failed says so before it leaves.
    admission_.free_lost_places();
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
    member.send(socket_, frame);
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

bool Coordinator::admit(const pb::Join& join) {
  WorkerRecord* member = admission_.admit(join, sender_);
  if (member == nullptr) {
    return false;
  }
  if (has_booted_ && !admission_.has_started()) { // It stands in for one that left.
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
  registry_.note_report(member);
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
      require(event.agent - member.first < member.count && scenario.is_robot(event.agent) &&
                  (event.kind == ProgramEvent::Kind::cue ||
                   event.process <= scenario.probes.size() ||
                   event.process - first_service_process <
                       scenario.group_of(event.agent).robot->services.size()),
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
  has_booted_ = true;
  while (!ids.empty()) {
    WorkerRecord& member = registry_.members().at(registry_.hosts()[ids.front() - 1]);
    member.starting.assign(ids.begin(), std::ranges::lower_bound(ids, member.first + member.count));
    ids = ids.subspan(member.starting.size());
    pb::ToWorker& frame = boot_.fresh();
    frame.mutable_boot()->set_step(world_.snapshot().step);
    for (const AgentId id : member.starting) {
      encode(world_.boot(id), *frame.mutable_boot());
    }
    expect_report(member, frame);
  }
}

void Coordinator::send_turn(WorkerRecord& member) {
  admission_.note_start();
  if (const Scenario& scenario = world_.scenario(); robots_ > 0 && scenario.virtual_period) {
    if (const std::uint32_t own = scenario.robots_among(member.agents());
        own > 0 && own < robots_) {
      time_keeper_.expect(member.first,
                          time_of(world_.snapshot().step + 1.0, scenario.step_length()));
    }
  }
  std::string first_parts;
  const pb::ToWorker& frame = turn_writer_.write(world_, registry_, member, start(), first_parts);
  expect_report(member, frame, first_parts);
}

void Coordinator::kill_crashed_workers() {
  if (has_medium(world_.scenario().networks)) { // A new process would not know what is on the air.
    return;
  }
  for (auto entry = registry_.members().begin();
       launcher_ != nullptr && entry != registry_.members().end();) {
    const WorkerRecord& member = (entry++)->second;
    if (member.count == 1 && !world_.snapshot().up(member.first - 1) &&
        !world_.scenario().is_robot(member.first) && launcher_->kill(member.first)) {
      registry_.suspend(member.first);
    }
  }
}

void Coordinator::expect_report(WorkerRecord& member, const pb::ToWorker& frame,
                                std::string_view first_parts) {
  member.send(socket_, frame, first_parts);
  registry_.expect_report(member, world_.snapshot().step);
}

} // namespace covey
