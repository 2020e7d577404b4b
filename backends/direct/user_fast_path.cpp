#include "backends/direct/user_fast_path.hpp"

#include <algorithm>

#include "backends/direct/walk_lookahead.hpp"

namespace covey {

namespace {

/// Up to this many, every cell's moves are worked out ahead.
constexpr std::uint32_t most_listed_cells = 128 * 128;

class UserFastPath final : public FastPath {
public:
  UserFastPath(World& world, const LinkRules& rules, std::span<ControllerAgent> agents)
      : whole_world_(world), world_(world.fast_path_access()), rules_(rules), agents_(agents),
        lookahead_(world.scenario()), details_(agents.size()) {
    const Grid& grid = *world.scenario().grid;
    for (std::uint32_t index = 0; grid.size() <= most_listed_cells && index < grid.size();
         ++index) {
      const Cell cell = grid.cell_at(index);
      moves_.resize(std::max<std::size_t>(moves_.size(), lookahead_.place_of(cell) + 1),
                    Moves{{}, 0});
      moves_[lookahead_.place_of(cell)] = {cell, grid.exits(cell)};
    }
  }

  bool run() override {
    const Snapshot& swarm = world_.snapshot();
    Step until = world_.quiet_until();
    if (full_steps_due_ > 0 || until == swarm.step || rules_.may_alter ||
        !std::ranges::all_of(agents_, &ControllerAgent::only_broadcasts)) {
      full_steps_due_ -= full_steps_due_ > 0 ? 1 : 0;
      return false;
    }
    if (status_revision_ != world_.status_revision()) {
      status_revision_ = world_.status_revision();
      lookahead_.forget();
      list_running();
      may_have_steered_ = true; // In its start.
    }
    if (may_have_steered_) {
      may_have_steered_ = false;
      std::ranges::for_each(agents_, [](ControllerAgent& agent) { agent.action().move.reset(); });
    }
    until = std::min(until, lookahead_.extend_to(swarm));
    const bool small = swarm.size() <= WalkLookahead::small_swarm;
    // What is lost must be counted step by step, in case a controller ends the run.
    small&& calls_.size() == swarm.size() && !moves_.empty() && !rules_.may_lose &&
            lookahead_.knows_peers()
        ? take_steps<false>(until)
        : take_steps<true>(swarm.step + 1);
    return true;
  }

  bool skips_idle_agents() const override { return false; }
  bool open_step() override { return false; }
  void close_step() override {}

  // In a full step a controller may steer.
  void sync_agents() override {
    lookahead_.forget();
    may_have_steered_ = true;
  }

private:
  /// All that one call of a controller needs.
  struct Call {
    Controller* controller = nullptr;
    ControllerAgent* agent = nullptr;
    AgentId id = 0;
    std::size_t first_state = 0; ///< Its place among the snapshot's.
    Observation seen;
  };

  /// What a `Call` points to, and is seldom needed.
  struct Details {
    Moves moves{{}, 0};
    std::vector<Reading> readings;
    std::vector<Message> inbox;
    std::optional<Payload> said; ///< Its broadcast at the step's start, if a later agent hears it.
  };

  void list_running() {
    calls_.clear();
    mark_ = &unread_mark_;
    for (std::size_t i = 0; i < agents_.size(); ++i) {
      if (ControllerAgent& agent = agents_[i]; world_.snapshot().status[i] == Status::running) {
        calls_.push_back({agent.controller(), &agent, static_cast<AgentId>(i + 1),
                          i * world_.snapshot().features});
        mark_ = agent.mark() == nullptr ? mark_ : agent.mark();
      }
    }
  }

  /// Unless it is `careful`, all agents run, the lookahead knows their peers and moves, and every
  /// message arrives.
  template <bool careful>
  [[gnu::flatten, gnu::noinline]] void take_steps(Step until) {
    Step step = world_.snapshot().step;
    try {
      for (; step < until && !unusual_; ++step) {
        const std::size_t delivered = gather_events<careful>(step);
        call_controllers<careful>(step);
        collect_states();
        world_.step_stats().sent += careful ? 0 : delivered;
        world_.step_stats().delivered += delivered;
        until = world_.needs_check(world_.new_states()) ? step + 1 : until;
      }
    } catch (...) {
      unusual_ = false;
      if (step > world_.snapshot().step) {
        walk_to(step);
      }
      throw;
    }
    unusual_ ? close_in_full(step - 1) : walk_to(step);
  }

  /// Gives their readings and inboxes to those who have any. Returns the number of messages.
  template <bool careful>
  std::size_t gather_events(Step step) {
    if (careful && agents_.size() > WalkLookahead::small_swarm) {
      world_.find_peers();
    }
    std::size_t delivered = 0;
    const auto tell = [&](Call& call) {
      call.seen.readings = readings_of(step, call.id - 1);
      call.seen.inbox = inbox_of<careful>(step, call.id - 1);
      delivered += call.seen.inbox.size();
    };
    if (careful) {
      std::ranges::for_each(calls_, tell);
      told_ = ~std::uint32_t{0};
      return delivered;
    }
    const std::uint32_t eventful = lookahead_.moment(step).eventful;
    for (std::uint32_t rest = std::exchange(told_, eventful) & ((1U << calls_.size()) - 1);
         rest != 0; rest &= rest - 1) {
      Observation& seen = calls_[static_cast<std::size_t>(std::countr_zero(rest))].seen;
      seen.readings = {};
      seen.inbox = {};
    }
    for (std::uint32_t rest = eventful; rest != 0; rest &= rest - 1) {
      tell(calls_[static_cast<std::size_t>(std::countr_zero(rest))]);
    }
    return delivered;
  }

  // Every instruction in this loop counts, since a controller may have as few as fifty.
  template <bool careful>
  void call_controllers(Step step) {
    const WalkLookahead::Moment moment = lookahead_.moment(step);
    const Moves* const listed_moves = moves_.data();
    for (std::size_t i = 0; Call & call : calls_) {
      if (careful) {
        const Cell cell = lookahead_.cell(call.id - 1, step);
        details_[call.id - 1].moves = {cell, world_.scenario().grid->exits(cell)};
      }
      const Moves& moves = careful ? details_[call.id - 1].moves : listed_moves[moment.place(i++)];
      call.seen.number = step;
      call.seen.cell = moves.cells().front();
      call.seen.moves = moves.cells();
    }
    CallMark* const mark = mark_;
    const CallMark::Calls marked{mark, 1, step};
    for (const Call& call : calls_) {
      ControllerAgent& agent = *call.agent;
      try {
        mark->agent.store(call.id, std::memory_order_relaxed);
        call.controller->step(call.seen, agent.action());
        if (!agent.is_plain()) [[unlikely]] {
          agent.take_action();
          unusual_ = true;
        }
      } catch (...) {
        agent.fail_controller(step);
      }
    }
  }

  void collect_states() {
    const std::size_t features = world_.snapshot().features;
    for (std::size_t feature = 0; feature < features; ++feature) {
      double* const states = world_.new_states() + feature;
      // The extremes stand for all, which takes no branch. Only NaN and the infinities spoil a 0.
      double low = std::numeric_limits<double>::max();
      double high = -low;
      double zero = 0;
      for (const Call& call : calls_) {
        const double state = states[call.first_state] = call.agent->action().state[feature];
        low = std::min(low, state);
        high = std::max(high, state);
        zero += state - state;
      }
      world_.notice(low + zero);
      world_.notice(high);
    }
  }

  /// Agents act in rising order, so only what a lower peer has said must be kept aside.
  template <bool careful>
  std::span<const Message> inbox_of(Step step, std::size_t i) {
    std::vector<Message>& inbox = details_[i].inbox;
    inbox.clear();
    bool has_later_peer = false;
    each_peer<careful>(step, i, [&](std::size_t other) {
      has_later_peer = other > i;
      const std::optional<Payload>& said =
          other < i ? details_[other].said : agents_[other].action().broadcast;
      if (said && (!careful || Transmitter::gets_through(rules_, step, peer(other, step),
                                                         peer(i, step), world_.step_stats()))) {
        inbox.push_back({static_cast<AgentId>(other + 1), step, *said});
      }
    });
    if (has_later_peer) {
      keep(agents_[i].action().broadcast, details_[i].said);
    }
    return inbox;
  }

  /// Many broadcasts are one value, for which a general copy takes several times as long.
  static void keep(const std::optional<Payload>& from, std::optional<Payload>& to) {
    if (from && to && from->data.empty() && to->data.empty() && from->values.size() == 1 &&
        to->values.size() == 1) {
      to->values[0] = from->values[0];
    } else {
      to = from;
    }
  }

  template <bool careful, class Meet>
  void each_peer(Step step, std::size_t i, Meet meet) const {
    if (careful && agents_.size() > WalkLookahead::small_swarm) {
      std::ranges::for_each(world_.snapshot().peers[i],
                            [&](const Peer& other) { meet(other.id - 1); });
      return;
    }
    lookahead_.each_near(i, step, [&](std::size_t other) {
      if (!careful ||
          in_contact(world_.scenario(), lookahead_.cell(i, step), lookahead_.cell(other, step))) {
        meet(other);
      }
    });
  }

  std::span<const Reading> readings_of(Step step, std::size_t i) {
    if (!lookahead_.on_feature(i, step)) {
      return {};
    }
    const Reading* constant = world_.sensors().constant_reading();
    return constant != nullptr ? std::span{constant, 1} : sense(step, i);
  }

  [[gnu::noinline]] std::span<const Reading> sense(Step step, std::size_t i) {
    const std::span<const Reading> readings = world_.sense(step, peer(i, step));
    details_[i].readings.assign(readings.begin(), readings.end());
    return details_[i].readings;
  }

  /// Some controller has steered, sent, saved or reported, which only the world can enter.
  [[gnu::noinline]] void close_in_full(Step step) {
    constexpr std::uint32_t steps_until_next_try = 64;
    walk_to(step);
    world_.open_moves();
    for (std::size_t i = 0; i < agents_.size(); ++i) {
      if (world_.snapshot().status[i] == Status::running) {
        whole_world_.take_reply(static_cast<AgentId>(i + 1),
                                agents_[i].reply(lookahead_.cell(i, step + 1)));
      }
    }
    whole_world_.close_step();
    unusual_ = false;
    may_have_steered_ = true;
    full_steps_due_ = steps_until_next_try;
    lookahead_.forget();
  }

  void walk_to(Step step) {
    world_.skip_to(step, [&](std::size_t i) { return lookahead_.cell(i, step); });
  }

  Peer peer(std::size_t i, Step step) const {
    return {static_cast<AgentId>(i + 1), lookahead_.cell(i, step)};
  }

  World& whole_world_;
  FastPathAccess world_;
  const LinkRules& rules_;
  std::span<ControllerAgent> agents_;
  WalkLookahead lookahead_;
  std::uint64_t status_revision_ = 0;
  std::uint32_t full_steps_due_ = 0;
  bool unusual_ = false; ///< Whether the step must be closed in full.
  bool may_have_steered_ = true;
  std::uint32_t told_ = 0; ///< A bit for each call that may still hold readings or an inbox.
  CallMark unread_mark_{}; ///< Spares each call a branch.
  CallMark* mark_ = &unread_mark_;
  std::vector<Call> calls_;      ///< Of the running agents.
  std::vector<Moves> moves_;     ///< By place; empty on a large map.
  std::vector<Details> details_; ///< By agent.
};

} // namespace

std::unique_ptr<FastPath> make_user_fast_path(World& world, const LinkRules& rules,
                                              std::span<ControllerAgent> agents) {
  const bool has_programs = std::ranges::any_of(world.scenario().groups, [](const Group& group) {
    return group.program && !group.runs_python();
  });
  return has_programs || world.fast_path_access().recording()
             ? nullptr
             : std::make_unique<UserFastPath>(world, rules, agents);
}

} // namespace covey
