#include "model/world.hpp"

#include <algorithm>

namespace covey {
namespace {

std::ptrdiff_t first_value(const Frame& frame, AgentId id) {
  return static_cast<std::ptrdiff_t>((id - 1) * frame.features);
}

bool stops_when_settled(const Group& group) {
  const auto found = group.params.find("stop_when_settled");
  return found != group.params.end() && found->second == Param{true};
}

} // namespace

World::World(const Scenario& scenario, std::vector<Supervisor*> supervisors)
    : scenario_(scenario), supervisors_(std::move(supervisors)), draws_(scenario.seed),
      faults_(scenario.faults), traffic_(scenario), contacts_(scenario),
      sensors_(scenario, faults_), outages_(faults_, draws_, scenario.agent_count()),
      referee_(scenario, outages_) {
  frame_.features = scenario.features.size();
  frame_.cells = traffic_.place();
  frame_.states.resize(frame_.size() * frame_.features);
  frame_.status.resize(frame_.size());
  next_states_ = frame_.states;
  forget_events();
  if (scenario.period) {
    mark_irreproducible("it ran in real time, where the timing decides what an agent hears");
  }
}

std::span<const AgentId> World::prepare_step() {
  for (Supervisor* supervisor : supervisors_) {
    supervisor->between_steps(*this);
  }
  prepared_ = true;
  starting_.clear();
  for (AgentId id = 1; frame_.step == 0 && id <= frame_.size(); ++id) {
    set_initial_state(id);
    starting_.push_back(id);
  }
  for (const Outages::Return& back : outages_.apply(frame_, ledger_)) {
    if (back.state_lost) {
      set_initial_state(back.id);
    }
    starting_.push_back(back.id);
  }
  return starting_;
}

Boot World::boot(AgentId id) const {
  const Group& group = scenario_.group_of(id);
  const std::span<const double> state = frame_.state(id - 1);
  const Block seed = draws_.block({Purpose::agent_seed, 0, id});
  return {group.controller,
          {.id = id,
           .agents = static_cast<std::uint32_t>(frame_.size()),
           .cell = frame_.cells[id - 1],
           .state = {state.begin(), state.end()},
           .seed = static_cast<std::uint32_t>(seed.first),
           .params = group.params}};
}

void World::booted(AgentId id, const Report& report) {
  std::ranges::copy(report.state, frame_.states.begin() + first_value(frame_, id));
  // In real time the step may be open already.
  std::ranges::copy(report.state, next_states_.begin() + first_value(frame_, id));
}

bool World::open_step() {
  started_ = true;
  stop_settled_agents();
  if (std::optional<Verdict> verdict = referee_.judge(frame_)) {
    end(std::move(*verdict));
    return false;
  }
  if (interrupted()) {
    return false;
  }
  contacts_.survey(frame_);
  sensors_.read(frame_, ledger_);
  next_states_ = frame_.states;
  proposals_ = frame_.cells;
  next_in_flight_ = 0;
  return true;
}

Turn World::turn(AgentId id) const {
  const std::size_t i = id - 1;
  const Cell cell = frame_.cells[i];
  return {frame_.step,     frame_.status[i],  cell, scenario_.grid->exits(cell),
          contacts_.of(i), frame_.readings[i]};
}

void World::report(AgentId id, const Report& report) {
  const std::size_t i = id - 1;
  next_in_flight_ += report.held;
  if (frame_.status[i] != Status::running) {
    return;
  }
  std::ranges::copy(report.state, next_states_.begin() + first_value(frame_, id));
  proposals_[i] = report.move;
  for (const AgentId sender : report.heard) {
    frame_.heard.add(i, sender);
  }
}

void World::close_step() {
  frame_.drops.swap(step_ledger_.drops);
  std::ranges::sort(frame_.drops);
  ledger_.add(step_ledger_);
  step_ledger_.clear();
  in_flight_ = next_in_flight_;
  publish_frame();
  traffic_.grant(frame_, proposals_);
  frame_.states.swap(next_states_);
  forget_events();
  ++frame_.step;
  prepared_ = false;
}

bool World::keep_waiting() {
  for (Supervisor* supervisor : supervisors_) {
    supervisor->while_waiting(*this);
  }
  return !interrupted();
}

void World::end(Verdict verdict) {
  if (verdict_) {
    return;
  }
  verdict_ = std::move(verdict);
  if (!verdict_->by_the_rules()) {
    mark_irreproducible(verdict_->reason);
  }
  if (started_ && published_ != frame_.step) {
    forget_events(); // Those of a step that broke off.
    publish_frame();
  }
}

FaultChange World::add_fault(Fault fault) {
  fault.from = std::max(fault.from, next_boundary());
  const std::uint32_t index = faults_.add(std::move(fault));
  return announce({next_boundary(), index, faults_[index]});
}

FaultChange World::heal_fault(std::uint32_t index) {
  faults_.heal(index, next_boundary());
  return announce({next_boundary(), index, std::nullopt});
}

bool World::lose(AgentRange agents, std::string why) {
  const bool anyone_left = outages_.lose(agents);
  if (anyone_left) {
    losses_.push_back(std::move(why));
  }
  return anyone_left;
}

void World::mark_irreproducible(const std::string& why) {
  if (why_not_reproducible_.empty()) {
    why_not_reproducible_ = why;
  }
}

Result World::result() const {
  Result result{.verdict = verdict_.value_or(Verdict{}),
                .steps = frame_.step,
                .seed = scenario_.seed,
                .agents = static_cast<std::uint32_t>(frame_.size()),
                .digest = digest_.hex(),
                .ledger = ledger_,
                .in_flight = in_flight_,
                .denied_moves = traffic_.denied(),
                .faults = faults_.all(),
                .refused_frames = refused_frames_,
                .why_not_reproducible = why_not_reproducible_,
                .losses = losses_};
  if (scenario_.period) {
    // Without a barrier no one sees all messages at once, and a sender may report after its
    // receiver.
    const std::uint64_t ended = ledger_.delivered + ledger_.total_dropped();
    result.ledger.sent = std::max(ledger_.sent + ledger_.duplicated, ended) - ledger_.duplicated;
    result.in_flight = result.ledger.sent + ledger_.duplicated - ended;
    result.timing = timing_;
  }
  return result;
}

void World::set_initial_state(AgentId id) {
  std::uint32_t member = 0;
  const Group& group = scenario_.group_of(id, &member);
  const auto state = frame_.states.begin() + first_value(frame_, id);
  for (std::uint32_t feature = 0; feature < frame_.features; ++feature) {
    state[feature] = group.states.empty()
                         ? to_unit(draws_.block({Purpose::start_state, 0, id, feature}).first)
                         : group.states[member % group.states.size()][feature];
  }
}

// The rule compares a state with the truth, which no controller sees, so the world applies it.
void World::stop_settled_agents() {
  std::size_t first = 0;
  for (const Group& group : scenario_.groups) {
    const std::size_t last = stops_when_settled(group) ? first + group.count : first;
    for (std::size_t i = first; i < last; ++i) {
      if (frame_.up(i) && !unsettled_feature(scenario_, frame_.state(i))) {
        frame_.status[i] = Status::stopped;
      }
    }
    first += group.count;
  }
}

bool World::interrupted() {
  for (Supervisor* supervisor : supervisors_) {
    if (std::optional<std::string> reason = supervisor->wants_stop(*this)) {
      end({Outcome::interrupted, std::move(*reason)});
      return true;
    }
  }
  return false;
}

void World::publish_frame() {
  published_ = frame_.step;
  digest_.add(frame_);
  for (Supervisor* supervisor : supervisors_) {
    supervisor->on_frame(frame_);
  }
}

void World::forget_events() {
  frame_.heard.reset(frame_.size());
  frame_.readings.reset(frame_.size());
  frame_.drops.clear();
}

FaultChange World::announce(FaultChange change) {
  for (Supervisor* supervisor : supervisors_) {
    supervisor->on_change(change);
  }
  return change;
}

} // namespace covey
