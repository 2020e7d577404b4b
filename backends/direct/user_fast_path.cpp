#include "backends/direct/user_fast_path.hpp"

#include <algorithm>

#include "backends/direct/walk_lookahead.hpp"

namespace covey {

namespace {

class UserFastPath final : public FastPath {
public:
  UserFastPath(World& world, const LinkRules& rules, std::span<Agent> agents)
      : whole_world_(world), world_(world.fast_path_access()), rules_(rules), agents_(agents),
        lookahead_(world.scenario()), said_(agents.size()) {}

  bool run() override {
    const Snapshot& swarm = world_.snapshot();
    Step until = world_.quiet_until();
    if (full_steps_due_ > 0 || until == swarm.step || rules_.may_alter ||
        !std::ranges::all_of(agents_, &Agent::only_broadcasts)) {
      full_steps_due_ -= full_steps_due_ > 0 ? 1 : 0;
      return false;
    }
    if (std::exchange(status_revision_, world_.status_revision()) != world_.status_revision()) {
      lookahead_.forget();
    }
    until = std::min(until, lookahead_.extend_to(swarm));
    const bool small = swarm.size() <= WalkLookahead::small_swarm;
    // What is lost must be counted step by step, in case a controller ends the run.
    small && !rules_.may_lose && lookahead_.knows_peers() ? take_steps<false>(until)
                                                          : take_steps<true>(swarm.step + 1);
    return true;
  }

  bool skips_idle_agents() const override { return false; }
  bool open_step() override { return false; }
  void close_step() override {}

  // In a full step a controller may steer.
  void sync_agents() override { lookahead_.forget(); }

private:
  /// Unless it is `careful`, the lookahead knows all peers and every message arrives.
  template <bool careful>
  [[gnu::flatten, gnu::noinline]] void take_steps(Step until) {
    Step step = world_.snapshot().step;
    try {
      for (; step < until && !unusual_; ++step) {
        take_step<careful>(step);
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

  template <bool careful>
  void take_step(Step step) {
    const Snapshot& swarm = world_.snapshot();
    const Grid& grid = *world_.scenario().grid;
    if (careful && swarm.size() > WalkLookahead::small_swarm) {
      world_.find_peers();
    }
    std::uint64_t delivered = 0;
    double* state = world_.new_states();
    for (std::size_t i = 0; i < agents_.size(); ++i, state += swarm.features) {
      if (swarm.status[i] != Status::running) {
        continue;
      }
      const Peer self = peer(i, step);
      const Moves moves{self.cell, grid.exits(self.cell)};
      const std::span<const Message> inbox = inbox_of<careful>(step, i);
      delivered += inbox.size();
      if (!agents_[i].step_quickly({step, self.cell, moves.cells(), readings_of(step, i), inbox}))
          [[unlikely]] {
        unusual_ = true;
      }
      const double* next = agents_[i].action().state.data();
      for (std::size_t feature = 0; feature < swarm.features; ++feature) {
        world_.notice(state[feature] = next[feature]);
      }
    }
    world_.step_stats().sent += careful ? 0 : delivered;
    world_.step_stats().delivered += delivered;
  }

  /// Agents act in rising order, so what a lower peer said at the step's start has been kept aside.
  template <bool careful>
  std::span<const Message> inbox_of(Step step, std::size_t i) {
    inbox_.clear();
    bool has_later_peer = false;
    each_peer<careful>(step, i, [&](std::size_t other) {
      has_later_peer = other > i;
      const std::optional<Payload>& said =
          other < i ? said_[other] : agents_[other].action().broadcast;
      if (said && (!careful || Transmitter::gets_through(rules_, step, peer(other, step),
                                                         peer(i, step), world_.step_stats()))) {
        inbox_.push_back({static_cast<AgentId>(other + 1), step, *said});
      }
    });
    if (has_later_peer) {
      said_[i] = agents_[i].action().broadcast;
    }
    return inbox_;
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
    return world_.sense(step, peer(i, step));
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
  std::span<Agent> agents_;
  WalkLookahead lookahead_;
  std::uint64_t status_revision_ = 0;
  std::uint32_t full_steps_due_ = 0;
  bool unusual_ = false; ///< Whether the step must be closed in full.
  std::vector<std::optional<Payload>> said_;
  std::vector<Message> inbox_;
};

} // namespace

std::unique_ptr<FastPath> make_user_fast_path(World& world, const LinkRules& rules,
                                              std::span<Agent> agents) {
  const bool has_programs = std::ranges::any_of(
      world.scenario().groups, [](const Group& group) { return group.program.has_value(); });
  return has_programs || world.fast_path_access().recording()
             ? nullptr
             : std::make_unique<UserFastPath>(world, rules, agents);
}

} // namespace covey
