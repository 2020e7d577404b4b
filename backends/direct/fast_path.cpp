#include "backends/direct/fast_path.hpp"

#include <algorithm>

#include "backends/direct/controller_batch.hpp"
#include "backends/direct/user_fast_path.hpp"
#include "backends/direct/walk_lookahead.hpp"
#include "model/controllers/gossip.hpp"

namespace covey {
namespace {

template <class BuiltIn>
bool runs(const ControllerAgent& agent) {
  return dynamic_cast<const BuiltIn*>(agent.controller()) != nullptr;
}

template <class ControllerBatch>
class FastPathFor final : public FastPath {
public:
  FastPathFor(FastPathAccess world, const LinkRules& rules, std::span<ControllerAgent> agents)
      : world_(world), rules_(rules), lookahead_(world.scenario()), controllers_(agents) {}

  bool run() override {
    const Step now = world_.snapshot().step;
    const bool small = world_.snapshot().size() <= WalkLookahead::small_swarm;
    Step until = world_.quiet_until();
    if (until == now) {
      return false;
    }
    until = std::min(until, look_ahead());
    if (rules_.may_alter) {
      until = small ? first_to_meet_a_fault(now, until) : now;
      if (until == now) {
        return false;
      }
    }
    if (!small) {
      until = search_step();
    } else if (rules_.may_lose || world_.recording() || !lookahead_.knows_peers() ||
               world_.sensors().constant_reading() == nullptr) {
      until = follow_events<true>(until);
    } else {
      until = follow_events<false>(until);
    }
    walk_to(until);
    agents_behind_ = true;
    return true;
  }

  bool open_step() override {
    look_ahead();
    const Snapshot& swarm = world_.snapshot();
    if (swarm.size() > WalkLookahead::small_swarm || world_.sensors().may_invent()) {
      return false;
    }
    world_.peers().reset(swarm.size());
    world_.readings().reset(swarm.size());
    lookahead_.each_event(swarm.step, swarm.step + 1, [&](Step step, std::size_t i) {
      each_peer(step, i, [&](std::size_t other) { world_.peers().add(i, swarm.peer(other)); });
      if (lookahead_.on_feature(i, step) && swarm.status[i] == Status::running) {
        for (const Reading& reading : sense(step, i)) {
          world_.readings().add(i, reading);
        }
      }
    });
    return true;
  }

  void close_step() override { walk_to(world_.snapshot().step + 1); }

  void sync_agents() override {
    if (agents_behind_) {
      agents_behind_ = false;
      controllers_.sync_agents(world_.snapshot());
    }
  }

private:
  /// What stays the same over quiet steps, and what is counted in them. As a local, it can live in
  /// registers.
  struct LoopState {
    double* states;
    const Reading* constant_reading;
    std::uint64_t delivered = 0;
  };

  Step look_ahead() {
    if (status_revision_ != world_.status_revision()) {
      status_revision_ = world_.status_revision();
      lookahead_.forget();
    }
    return lookahead_.extend_to(world_.snapshot());
  }

  template <class Meet>
  void each_peer(Step step, std::size_t i, Meet meet) const {
    lookahead_.each_near(i, step, [&](std::size_t other) {
      if (lookahead_.knows_peers() ||
          in_contact(world_.scenario(), lookahead_.cell(i, step), lookahead_.cell(other, step))) {
        meet(other);
      }
    });
  }

  /// The first step at which a message may be altered, or `until`. Whoever is silent now may have
  /// begun to speak by a later one.
  Step first_to_meet_a_fault(Step now, Step until) {
    lookahead_.each_event(now, until, [&](Step step, std::size_t i) {
      lookahead_.each_near(i, step, [&](std::size_t other) {
        if (rules_.may_alter_between(peer(other, step), peer(i, step),
                                     step > now || controllers_.speaks(other, 0))) {
          until = step;
        }
      });
    });
    return until;
  }

  void walk_to(Step step) {
    world_.skip_to(step, [&](std::size_t i) { return lookahead_.cell(i, step); });
  }

  LoopState begin() { return {world_.new_states(), world_.sensors().constant_reading()}; }

  /// Returns the first step that it has not taken. Unless it is `careful`, every message arrives,
  /// none is recorded, and every reading is the same.
  template <bool careful>
  [[gnu::flatten, gnu::noinline]] Step follow_events(Step until) {
    LoopState loop = begin();
    lookahead_.each_event(world_.snapshot().step, until, [&](Step step, std::size_t i) {
      visit<careful>(loop, step, i, [&](auto meet) {
        careful ? each_peer(step, i, meet) : lookahead_.each_near(i, step, meet);
      });
      if (world_.needs_check(loop.states)) [[unlikely]] {
        until = step + 1;
      }
    });
    world_.step_stats().sent += careful ? 0 : loop.delivered;
    world_.step_stats().delivered += loop.delivered;
    return until;
  }

  Step search_step() {
    const Snapshot& snapshot = world_.snapshot();
    LoopState loop = begin();
    world_.find_peers();
    for (std::size_t i = 0; i < snapshot.size(); ++i) {
      const std::span<const Peer> peers = snapshot.peers[i];
      if (!peers.empty() ||
          (lookahead_.on_feature(i, snapshot.step) && snapshot.status[i] == Status::running)) {
        visit<true>(loop, snapshot.step, i, [&](auto meet) {
          std::ranges::for_each(peers, [&](const Peer& peer) { meet(peer.id - 1); });
        });
      }
    }
    world_.step_stats().delivered += loop.delivered;
    return snapshot.step + 1;
  }

  template <bool careful, class EachContact>
  void visit(LoopState& loop, Step step, std::size_t i, EachContact each_contact) {
    const bool recording = careful && world_.recording();
    const auto each_sender = [&](auto hear) {
      each_contact([&](std::size_t other) {
        if (controllers_.speaks(other, i) &&
            (!careful || Transmitter::gets_through(rules_, step, peer(other, step), peer(i, step),
                                                   world_.step_stats()))) {
          hear(other);
          ++loop.delivered;
          if (recording) {
            world_.heard().add(i, static_cast<AgentId>(other + 1));
          }
        }
      });
    };
    std::span<const Reading> readings;
    if (lookahead_.on_feature(i, step)) {
      readings = !careful || loop.constant_reading != nullptr ? std::span{loop.constant_reading, 1}
                                                              : sense(step, i);
    }
    for (std::size_t k = 0; recording && k < readings.size(); ++k) {
      world_.readings().add(i, readings[k]);
    }
    for (const double value :
         controllers_.react(step, peer(i, step), i, each_sender, readings, loop.states)) {
      world_.notice(value);
    }
  }

  [[gnu::noinline]] std::span<const Reading> sense(Step step, std::size_t i) {
    return world_.sense(step, peer(i, step));
  }

  Peer peer(std::size_t i, Step step) const {
    return {static_cast<AgentId>(i + 1), lookahead_.cell(i, step)};
  }

  FastPathAccess world_;
  const LinkRules& rules_;
  WalkLookahead lookahead_;
  ControllerBatch controllers_;
  std::uint64_t status_revision_ = 0;
  bool agents_behind_ = false;
};

} // namespace

std::unique_ptr<FastPath> FastPath::make(World& whole_world, const LinkRules& rules,
                                         std::span<ControllerAgent> agents) {
  const FastPathAccess world = whole_world.fast_path_access();
  const Radio& radio = world.scenario().radio;
  if (!world.allows_fast_path() || radio.latency || radio.path_loss || radio.channel ||
      !world.scenario().networks.empty() || !world.scenario().all_walk()) {
    return nullptr;
  }
  if (std::ranges::all_of(agents, runs<Gossip>)) {
    return std::make_unique<FastPathFor<MessageBatch<Gossip>>>(world, rules, agents);
  }
  if (!std::ranges::all_of(agents, runs<Consensus>)) {
    return make_user_fast_path(whole_world, rules, agents);
  }
  if (world.snapshot().features == 1) {
    return std::make_unique<FastPathFor<ScalarConsensusBatch>>(world, rules, agents);
  }
  return std::make_unique<FastPathFor<MessageBatch<Consensus>>>(world, rules, agents);
}

} // namespace covey
