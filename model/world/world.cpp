#include "model/world/world.hpp"

#include "util/text.hpp"
#include <fmt/core.h>

namespace covey {
namespace {

/// In cells. No two cells are further apart than a wire or an access point reaches.
double range_of(const NetworkSpec& network) {
  return is_direct(network) ? network.radio.range : limits::cells;
}

Steering steering_of(const Mobility& mobility) {
  return mobility.kind == Mobility::Kind::vehicle    ? Steering::vehicle
         : mobility.kind == Mobility::Kind::reported ? Steering::pose
                                                     : Steering::none;
}

} // namespace

World::World(const Scenario& scenario, std::vector<RunObserver*> observers, bool recording)
    : parts_(scenario, std::move(observers), recording),
      pictures_(parts_.observers.wants_pictures()) {
  const std::uint32_t agents = scenario.agent_count();
  std::shared_ptr<const Map> map;
  for (const Group& group : scenario.groups) {
    Start& start = boots_
                       .emplace_back(Boot{group.controller,
                                          {.agents = agents, .params = group.params},
                                          group.mobility.kind != Mobility::Kind::walk,
                                          steering_of(group.mobility)})
                       .start;
    if (std::ranges::count(group.knows, Knowledge::map) > 0) {
      start.map = map = map ? map : std::make_shared<const Map>(Map{draw_walls(*scenario.grid)});
    }
    if (std::ranges::count(group.knows, Knowledge::range) > 0) {
      start.range = group.networks.empty()
                        ? scenario.radio.range
                        : range_of(scenario.networks[group.networks.front().network.id - 1U]);
    }
  }
  restart();
}

void World::restart() {
  parts_.faults.restart(scenario().faults);
  parts_.arbiter.place(parts_.record.snapshot());
  parts_.record.restart();
  parts_.record.snapshot().air_loads.resize(scenario().shares_air() ? snapshot().size() : 0);
  if (!scenario().networks.empty()) {
    survey_ = std::make_unique<TopologySurvey>(scenario(), parts_.faults.plan());
    parts_.record.snapshot().ports.clear();
  }
  if (!parts_.movers.empty()) {
    place_movers();
  }
  parts_.outages.restart();
  parts_.invariants.restart();
  parts_.account.restart();
  parts_.metrics.restart(snapshot());
  metrics_.clear();
  if (scenario().has_robots()) {
    programs_.emplace(scenario(), parts_.outages);
  }
  started_ = false;
  verdict_.reset();
  if (scenario().period) {
    parts_.account.mark_irreproducible(
        "it ran in real time, where the timing decides what an agent hears");
  }
}

void World::place_movers() {
  Snapshot& swarm = parts_.record.snapshot();
  const std::size_t count = scenario().has_positions() ? swarm.size() : 0;
  swarm.positions.assign(count, std::nullopt);
  swarm.velocities.assign(count, {});
  swarm.is_unplaced.assign(count, false);
  swarm.in_3d = scenario().is_3d();
  for (Mover* mover : parts_.movers) {
    mover->place(swarm);
  }
  if (scenario().judges_paths()) {
    path_judge_ = std::make_unique<PathJudge>(scenario());
    path_judge_->follow(swarm);
  }
}

void World::move_movers() {
  Snapshot& swarm = parts_.record.snapshot();
  swarm.corners.reset(path_judge_ ? swarm.size() : 0);
  for (Mover* mover : parts_.movers) {
    mover->move(swarm);
  }
  if (path_judge_) {
    path_judge_->follow(swarm);
  }
}

void World::take_extras(std::size_t i, const ReplyExtras& extras, bool starts) {
  parts_.record.take_extras(i, extras, starts);
  for (std::size_t k = 0; extras.command && k < parts_.movers.size(); ++k) {
    parts_.movers[k]->propose(i, *extras.command);
  }
}

std::span<const AgentId> World::follow_faults() {
  Snapshot& swarm = parts_.record.snapshot();
  starting_.clear();
  for (AgentId id = 1; swarm.step == 0 && id <= swarm.size(); ++id) {
    set_initial_state(id);
    starting_.push_back(id);
  }
  for (const Outages::Return& back : parts_.outages.apply(swarm, parts_.account.totals())) {
    if (back.state_lost) {
      set_initial_state(back.id);
      parts_.invariants.forget_state(back.id);
    }
    if (back.disk_lost) {
      parts_.record.wipe_disk(back.id - 1);
    }
    if (back.state_lost || back.disk_lost) {
      parts_.invariants.forget_vars(back.id);
    }
    starting_.push_back(back.id);
  }
  parts_.record.follow_crashes();
  parts_.sensors.follow_faults(swarm.step);
  if (parts_.outages.depend_on_cells()) {
    parts_.faults.expect_change();
  }
  return starting_;
}

const Boot& World::boot(AgentId id) {
  Boot& boot =
      boots_[static_cast<std::size_t>(&scenario().group_of(id) - scenario().groups.data())];
  const std::span<const double> state = snapshot().state(id - 1);
  boot.start.id = id;
  boot.start.disk = parts_.record.disk(id - 1);
  boot.start.cell = snapshot().cells[id - 1];
  boot.start.state.assign(state.begin(), state.end());
  boot.start.seed =
      static_cast<std::uint32_t>(Draws{scenario().seed}.block({Purpose::agent_seed, 0, id}).first);
  return boot;
}

void World::booted(AgentId id, const AgentReply& reply) {
  for (std::size_t feature = 0; feature < reply.state.size(); ++feature) {
    set_state(id, feature, reply.state[feature]);
  }
  if (reply.extras != nullptr) {
    take_extras(id - 1, *reply.extras, true);
  }
}

bool World::check_step() {
  Snapshot& swarm = parts_.record.snapshot();
  started_ = true;
  parts_.outages.stop_settled_agents(swarm);
  if (programs_ || path_judge_ || parts_.faults.changed() ||
      swarm.step >= parts_.invariants.deadline() ||
      (swarm.features > 0 && parts_.invariants.needs_check(swarm.states.data()))) {
    if (std::optional<Verdict> verdict = find_verdict()) {
      metrics_ = parts_.metrics.take(parts_.record,
                                     (path_judge_ ? path_judge_->near_miss() : NearMiss{}).metres);
      if (programs_ && scenario().period) {
        closing_ = std::move(verdict);
        return true;
      }
      end(std::move(*verdict));
      return false;
    }
  }
  return !interrupted();
}

std::optional<Verdict> World::find_verdict() {
  Snapshot& swarm = parts_.record.snapshot();
  const bool awaits_arrivals =
      scenario().goal.on_checks && path_judge_ && !path_judge_->all_have_arrived();
  std::optional<Verdict> verdict =
      parts_.invariants.check(swarm, programs_ && programs_->goal_is_met() && !awaits_arrivals);
  if (const std::optional<Verdict> astray =
          path_judge_ ? path_judge_->check(swarm.step, verdict && is_success(verdict->outcome))
                      : std::nullopt) {
    verdict = astray;
  }
  if (!programs_ || (verdict && verdict->outcome == Outcome::violation)) {
    return verdict;
  }
  if (verdict) {
    programs_->enter_events(swarm, true);
  }
  std::optional<Verdict> broken = programs_->check(swarm, verdict.has_value());
  return broken ? broken : verdict;
}

void World::take_event(ProgramEvent event) {
  if (event.kind == ProgramEvent::Kind::call) {
    parts_.record.snapshot().calls.push_back(std::move(event));
    return;
  }
  if (event.kind == ProgramEvent::Kind::disk_call) {
    parts_.record.snapshot().disk_calls.push_back(std::move(event));
    return;
  }
  if (event.kind == ProgramEvent::Kind::cue) {
    if (event.process < faults().plan().all().size()) {
      parts_.faults.take_cue(event.process, event.agent, event.time);
    }
    return;
  }
  if (scenario().radio.in_kernel && !scenario().expect.programs_succeed && event.process == 0 &&
      event.kind == ProgramEvent::Kind::failure) {
    const std::string why =
        fmt::format("agent {} lost its program, which {}", event.agent, event.text);
    if (!lose({event.agent, event.agent}, why + "; the run went on without it")) {
      programs_->take(event);
      throw RunError(why + ", and no agent is left");
    }
  }
  if (event.kind == ProgramEvent::Kind::unrepeatable) {
    parts_.account.mark_irreproducible(
        fmt::format("{} {}", scenario().names().text(event.agent), printable(event.text, 300)));
  }
  programs_->take(std::move(event));
}

void World::open_step() {
  Snapshot& swarm = parts_.record.snapshot();
  survey_ ? survey_->survey(swarm, parts_.account.totals()) : parts_.contacts.survey(swarm);
  parts_.detector.look(swarm, pictures_);
  parts_.sensors.read(swarm, parts_.account.totals());
  if (!swarm.positions.empty()) {
    parts_.position_sensors.read(swarm, parts_.account.totals());
  }
  parts_.arbiter.open_step(swarm);
}

void World::close_step() {
  if (programs_) {
    const std::size_t known = snapshot().programs.size();
    programs_->enter_events(parts_.record.snapshot(), is_closing());
    for (const ProgramEvent& event : std::span{snapshot().programs}.subspan(known)) {
      parts_.record.take_extras(event.agent - 1, {printed_vars_.changes_by(event)}, false);
    }
  }
  if (closing_) {
    const std::optional<Verdict> late =
        is_success(closing_->outcome) ? programs_->check(snapshot(), true) : std::nullopt;
    parts_.account.close_step();
    parts_.record.close_step(parts_.account.step_stats());
    end(late.value_or(*closing_));
    return;
  }
  parts_.metrics.follow_air(snapshot());
  parts_.close_step(snapshot().step + 1, [&](Snapshot& swarm) { parts_.arbiter.grant(swarm); });
  if (!parts_.movers.empty()) {
    move_movers();
  }
  parts_.metrics.follow(snapshot());
}

bool World::keep_waiting() {
  parts_.observers.while_waiting(*this);
  return !interrupted();
}

bool World::lose(AgentRange agents, std::string why) {
  const bool anyone_left = parts_.outages.lose(agents);
  parts_.faults.expect_change();
  if (anyone_left) {
    parts_.account.note_lost_worker(std::move(why));
  }
  return anyone_left;
}

void World::end(Verdict verdict) {
  if (verdict_) {
    return;
  }
  verdict_ = std::move(verdict);
  if (verdict_->outcome == Outcome::error) {
    verdict_->reason = scenario().names().in_error(verdict_->reason);
  }
  if (programs_) {
    programs_->enter_events(parts_.record.snapshot(), true);
    if (is_success(verdict_->outcome)) {
      programs_->warn_of_gaps(snapshot().step);
    }
    for (const auto& [name, samples] : programs_->latencies()) {
      for (std::size_t i = 0; const std::optional<double> figure : figures_of_latency(samples)) {
        if (figure) {
          metrics_[fmt::format("{}.{}", name, latency_figures.at(i++))] = *figure;
        }
      }
    }
  }
  if (started_) {
    parts_.record.publish_last();
  }
  if (is_success(verdict_->outcome)) {
    verdict_ = parts_.observers.review(metrics_).value_or(*verdict_);
  }
}

Result World::result() const {
  Result result{.verdict = verdict_.value_or(Verdict{}),
                .steps = snapshot().step,
                .seed = scenario().seed,
                .agents = static_cast<std::uint32_t>(snapshot().size()),
                .digest = parts_.record.digest(),
                .denied_moves = parts_.arbiter.denied(),
                .faults = faults().plan().all(),
                .changed_live = faults().was_changed_live(),
                .flight = parts_.aircraft ? std::optional{parts_.aircraft->log()} : std::nullopt};
  result.metrics = metrics_;
  result.names = scenario().names();
  result.warnings = survey_ ? survey_->warnings() : std::vector<std::string>{};
  result.has_vehicles = std::ranges::any_of(scenario().groups, [](const Group& group) {
    return group.mobility.kind == Mobility::Kind::vehicle;
  });
  for (const Mover* mover : parts_.movers) {
    mover->add_to(result);
  }
  if (path_judge_) {
    path_judge_->add_to(result);
  }
  if (programs_) {
    result.programs.emplace(programs_->summary()).properties = programs_->properties();
  }
  const auto look_for = [&](const std::string& var) {
    if (!var.empty() && !parts_.record.was_reported(var) &&
        std::ranges::count(result.missing_vars, var) == 0) {
      result.missing_vars.push_back(var);
    }
  };
  for (const auto& [name, spec] : scenario().metrics) {
    const bool is_built_in = spec.var == distance_var ||
                             (spec.var == separation_var && path_judge_) ||
                             (spec.var == air_load_var && scenario().shares_air());
    look_for(is_built_in ? "" : spec.var);
    if (!metrics_.contains(name) && !spec.is_latency()) {
      result.missing_metrics.push_back(name);
    }
  }
  for (const auto& entry : scenario().expect.vars) {
    look_for(entry.first);
  }
  parts_.account.report(result, scenario().period.has_value());
  return result;
}

void World::set_state(AgentId id, std::size_t feature, double value) {
  parts_.record.set_state(id - 1, feature, value);
  parts_.invariants.notice(value);
}

void World::set_initial_state(AgentId id) {
  std::uint32_t member = 0;
  const Group& group = scenario().group_of(id, &member);
  for (std::uint32_t feature = 0; feature < snapshot().features; ++feature) {
    const DrawKey key{Purpose::start_state, 0, id, feature};
    set_state(id, feature,
              group.states.empty() ? to_unit(Draws{scenario().seed}.block(key).first)
                                   : group.states[member % group.states.size()][feature]);
  }
}

bool World::interrupted() {
  std::optional<std::string> reason = parts_.observers.wants_stop(*this);
  if (reason) {
    end({Outcome::interrupted, *reason});
  }
  return reason.has_value();
}

} // namespace covey
