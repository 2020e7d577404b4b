#include "model/world/world.hpp"

#include <algorithm>

namespace covey {
namespace {

bool stops_when_settled(const Group& group) {
  const auto found = group.params.find("stop_when_settled");
  return found != group.params.end() && found->second == Param{true};
}

} // namespace

World::World(const Scenario& scenario, std::vector<RunObserver*> observers)
    : scenario_(scenario), observers_(std::move(observers)), arbiter_(scenario),
      motion_(make_motion_model(scenario)), contacts_(scenario),
      sensors_(scenario, faults_, *motion_), outages_(scenario, faults_),
      invariants_(scenario, outages_) {
  snapshot_.features = scenario.features.size();
  const std::uint32_t agents = scenario.agent_count();
  AgentId first = 1;
  for (const Group& group : scenario.groups) {
    boots_.push_back({group.controller, {.agents = agents, .params = group.params}});
    if (stops_when_settled(group)) {
      stoppers_.push_back({first, first + group.count - 1});
    }
    first += group.count;
  }
  for (const RunObserver* observer : observers_) {
    pictures_ = std::max(pictures_, observer->wants_pictures());
  }
  restart();
}

void World::restart() {
  faults_ = FaultPlan{scenario_.faults};
  arbiter_.place(snapshot_);
  snapshot_.step = next_fault_turn_ = 0;
  snapshot_.states.assign(snapshot_.size() * snapshot_.features, 0);
  snapshot_.status.assign(snapshot_.size(), Status::running);
  next_states_ = snapshot_.states;
  proposals_.resize(snapshot_.size());
  ++shifts_;
  forget_events();
  motion_->place(snapshot_);
  outages_.restart();
  invariants_.restart();
  stats_.clear();
  step_stats_.clear();
  published_ = never;
  digest_ = {};
  in_flight_ = next_in_flight_ = refused_frames_ = 0;
  timing_ = {};
  losses_.clear();
  why_not_reproducible_.clear();
  prepared_ = started_ = false;
  verdict_.reset();
  if (scenario_.period) {
    mark_irreproducible("it ran in real time, where the timing decides what an agent hears");
  }
}

std::span<const AgentId> World::follow_faults() {
  starting_.clear();
  for (AgentId id = 1; snapshot_.step == 0 && id <= snapshot_.size(); ++id) {
    set_initial_state(id);
    starting_.push_back(id);
  }
  for (const Outages::Return& back : outages_.apply(snapshot_, stats_)) {
    if (back.state_lost) {
      set_initial_state(back.id);
      invariants_.forget_state(back.id);
    }
    starting_.push_back(back.id);
  }
  shifts_ += statuses_shifted() ? 1 : 0;
  sensors_.follow_faults(snapshot_.step);
  next_fault_turn_ = outages_.depend_on_cells() ? 0 : faults_.next_turn(snapshot_.step);
  return starting_;
}

const Boot& World::boot(AgentId id) {
  Boot& boot = boots_[static_cast<std::size_t>(&scenario_.group_of(id) - scenario_.groups.data())];
  const std::span<const double> state = snapshot_.state(id - 1);
  boot.start.id = id;
  boot.start.cell = snapshot_.cells[id - 1];
  boot.start.state.assign(state.begin(), state.end());
  boot.start.seed =
      static_cast<std::uint32_t>(Draws{scenario_.seed}.block({Purpose::agent_seed, 0, id}).first);
  return boot;
}

void World::booted(AgentId id, const AgentReply& report) {
  for (std::size_t feature = 0; feature < report.state.size(); ++feature) {
    set_value(id, feature, report.state[feature]);
  }
}

bool World::admit_step() {
  started_ = true;
  stop_settled_agents();
  if (faults_turned_ || snapshot_.step >= invariants_.deadline() ||
      invariants_.needs_check(snapshot_.states.data())) {
    if (std::optional<Verdict> verdict = invariants_.check(snapshot_)) {
      end(std::move(*verdict));
      return false;
    }
  }
  return !interrupted();
}

bool World::open_step() {
  const bool goes_on = admit_step();
  if (goes_on) {
    brief_agents();
  }
  return goes_on;
}

void World::brief_agents() {
  contacts_.survey(snapshot_);
  motion_->look(snapshot_, pictures_);
  sensors_.read(snapshot_, stats_);
  proposals_ = snapshot_.cells;
}

Step World::quiet_until() const {
  if (statuses_shifted() || in_flight_ > 0 || outages_.anyone_paused() || !walks_freely() ||
      sensors_.may_invent()) {
    return snapshot_.step;
  }
  return recording_ || !stoppers_.empty() || outages_.depend_on_cells()
             ? snapshot_.step + 1
             : std::min(next_fault_turn_, invariants_.deadline());
}

void World::take_state(std::size_t i, std::span<const double> state) {
  double* value = new_states() + i * snapshot_.features;
  for (const double next : state) {
    invariants_.notice(next);
    *value++ = next;
  }
}

void World::report(AgentId id, const AgentReply& report) {
  const std::size_t i = id - 1;
  next_in_flight_ += report.held;
  if (snapshot_.status[i] != Status::running) {
    return;
  }
  take_state(i, report.state);
  proposals_[i] = report.move;
  for (std::size_t k = 0; recording_ && k < report.heard.size(); ++k) {
    snapshot_.heard.add(i, report.heard[k]);
  }
}

void World::close_step() {
  settle_accounts();
  arbiter_.grant(snapshot_, proposals_);
  ++snapshot_.step;
  motion_->move(snapshot_);
}

void World::settle_accounts() {
  in_flight_ = std::exchange(next_in_flight_, 0);
  stats_.take_counts(step_stats_);
  if (recording_) {
    snapshot_.drops.swap(step_stats_.drops);
    std::ranges::sort(snapshot_.drops);
    publish_snapshot();
    snapshot_.states = next_states_;
    forget_events();
  }
  step_stats_.drops.clear();
  prepared_ = false;
}

void World::poll_observers() {
  for (RunObserver* observer : observers_) {
    observer->while_waiting(*this);
  }
}

bool World::keep_waiting() {
  poll_observers();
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
  if (recording_ && started_ && published_ != snapshot_.step) {
    forget_events(); // Those of a step that broke off.
    publish_snapshot();
  }
  for (RunObserver* observer : observers_) {
    if (is_success(verdict_->outcome)) {
      verdict_ = observer->review().value_or(*verdict_);
    }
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
  next_fault_turn_ = 0;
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
                .steps = snapshot_.step,
                .seed = scenario_.seed,
                .agents = static_cast<std::uint32_t>(snapshot_.size()),
                .digest = digest_.hex(),
                .stats = stats_,
                .in_flight = in_flight_,
                .denied_moves = arbiter_.denied(),
                .faults = faults_.all(),
                .changed_live = faults_.revision() > 0,
                .refused_frames = refused_frames_,
                .why_not_reproducible = why_not_reproducible_,
                .losses = losses_,
                .flight = motion_->log()};
  if (scenario_.period) {
    // Without a barrier no one sees all messages at once, and a sender may report after its
    // receiver.
    const std::uint64_t ended = stats_.delivered + stats_.total_dropped();
    result.stats.sent = std::max(stats_.sent + stats_.duplicated, ended) - stats_.duplicated;
    result.in_flight = result.stats.sent + stats_.duplicated - ended;
    result.timing = timing_;
  }
  return result;
}

void World::set_value(AgentId id, std::size_t feature, double value) {
  const std::size_t place = (id - 1) * snapshot_.features + feature;
  snapshot_.states[place] = next_states_[place] = value;
  invariants_.notice(value);
}

void World::set_initial_state(AgentId id) {
  std::uint32_t member = 0;
  const Group& group = scenario_.group_of(id, &member);
  for (std::uint32_t feature = 0; feature < snapshot_.features; ++feature) {
    const DrawKey key{Purpose::start_state, 0, id, feature};
    set_value(id, feature,
              group.states.empty() ? to_unit(Draws{scenario_.seed}.block(key).first)
                                   : group.states[member % group.states.size()][feature]);
  }
}

// The rule compares a state with the truth, which no controller sees, so the world applies it.
void World::stop_settled_agents() {
  for (const AgentRange agents : stoppers_) {
    for (std::size_t i = agents.first - 1; i < agents.last; ++i) {
      if (snapshot_.up(i) && snapshot_.status[i] != Status::stopped &&
          !unsettled_feature(scenario_, snapshot_.state(i))) {
        snapshot_.status[i] = Status::stopped;
        ++shifts_;
      }
    }
  }
}

bool World::interrupted() {
  for (RunObserver* observer : observers_) {
    if (std::optional<std::string> reason = observer->wants_stop(*this)) {
      end({Outcome::interrupted, std::move(*reason)});
      return true;
    }
  }
  return false;
}

void World::publish_snapshot() {
  published_ = snapshot_.step;
  digest_.add(snapshot_);
  for (RunObserver* observer : observers_) {
    observer->on_snapshot(snapshot_);
  }
}

void World::forget_events() {
  snapshot_.heard.reset(snapshot_.size());
  snapshot_.readings.reset(snapshot_.size());
  snapshot_.drops.clear();
}

FaultChange World::announce(FaultChange change) {
  next_fault_turn_ = 0;
  for (RunObserver* observer : observers_) {
    observer->on_change(change);
  }
  return change;
}

} // namespace covey
