#include "model/coast.hpp"

#include <algorithm>

#include "model/controllers/gossip.hpp"
#include "model/crews.hpp"
#include "model/trail.hpp"

namespace covey {
namespace {

template <class BuiltIn>
bool runs(const Agent& agent) {
  return dynamic_cast<const BuiltIn*>(agent.controller()) != nullptr;
}

} // namespace

template <class Crew>
class CoastWith final : public Coast {
public:
  CoastWith(World& world, const LinkRules& rules, std::span<Agent> agents)
      : world_(world), rules_(rules), trail_(world.scenario()), crew_(agents) {}

  bool run(Step until) override {
    until = std::min(until, lay_trail());
    if (rules_.may_alter) {
      const Step now = world_.frame_.step;
      until = world_.frame_.size() > Trail::small_swarm ? now : first_to_meet_a_fault(now, until);
      if (until == now) {
        return false;
      }
    }
    if (world_.frame_.size() > Trail::small_swarm) {
      until = search_step();
    } else if (rules_.may_lose || world_.recording_ || !trail_.knows_peers() ||
               world_.sensors_.constant_reading() == nullptr) {
      until = follow_events<true>(until);
    } else {
      until = follow_events<false>(until);
    }
    walk_to(until);
    agents_behind_ = true;
    return true;
  }

  void brief_agents() override {
    lay_trail();
    Frame& frame = world_.frame_;
    if (frame.size() > Trail::small_swarm || world_.sensors_.may_invent()) {
      world_.brief_agents();
      return;
    }
    Lists<Peer>& peers = world_.contacts_.blank();
    frame.readings.reset(frame.size());
    trail_.each_event(frame.step, frame.step + 1, [&](Step step, std::size_t i) {
      each_peer(step, i, [&](std::size_t other) { peers.add(i, frame.peer(other)); });
      if (trail_.on_feature(i, step) && frame.status[i] == Status::running) {
        for (const Reading& reading : sense(step, i)) {
          frame.readings.add(i, reading);
        }
      }
    });
  }

  void close_step() override { walk_to(world_.frame_.step + 1); }

  void hand_back() override {
    if (std::exchange(agents_behind_, false)) {
      crew_.hand_back(world_.frame_);
    }
  }

private:
  /// What stays the same over calm steps, and what is counted in them. As a local, it can live in
  /// registers.
  struct Stretch {
    double* states;
    const Reading* constant_reading;
    std::uint64_t delivered = 0;
  };

  Step lay_trail() {
    if (std::exchange(shifts_, world_.shifts_) != world_.shifts_) {
      trail_.forget();
    }
    return trail_.cover(world_.frame_);
  }

  template <class Meet>
  void each_peer(Step step, std::size_t i, Meet meet) const {
    trail_.each_near(i, step, [&](std::size_t other) {
      if (trail_.knows_peers() ||
          in_contact(world_.scenario_, trail_.cell(i, step), trail_.cell(other, step))) {
        meet(other);
      }
    });
  }

  /// The first step at which a message may be altered, or `until`. Whoever is silent now may have
  /// begun to speak by a later one.
  Step first_to_meet_a_fault(Step now, Step until) {
    trail_.each_event(now, until, [&](Step step, std::size_t i) {
      trail_.each_near(i, step, [&](std::size_t other) {
        if (rules_.may_alter_between(peer(other, step), peer(i, step),
                                     step > now || crew_.speaks(other, 0))) {
          until = step;
        }
      });
    });
    return until;
  }

  void walk_to(Step step) {
    world_.settle_accounts();
    Frame& frame = world_.frame_;
    frame.step = step;
    for (std::size_t i = 0; i < frame.size(); ++i) {
      frame.cells[i] = trail_.cell(i, step);
    }
  }

  Stretch begin() { return {world_.new_states(), world_.sensors_.constant_reading()}; }

  /// Returns the first step that it has not taken. Unless it is `careful`, every message arrives,
  /// none is recorded, and every reading is the same.
  template <bool careful>
  [[gnu::flatten, gnu::noinline]] Step follow_events(Step until) {
    Stretch stretch = begin();
    trail_.each_event(world_.frame_.step, until, [&](Step step, std::size_t i) {
      visit<careful>(stretch, step, i, [&](auto meet) {
        careful ? each_peer(step, i, meet) : trail_.each_near(i, step, meet);
      });
      if (world_.referee_.alarmed(stretch.states)) [[unlikely]] {
        until = step + 1;
      }
    });
    world_.step_ledger_.sent += careful ? 0 : stretch.delivered;
    world_.step_ledger_.delivered += stretch.delivered;
    return until;
  }

  Step search_step() {
    const Frame& frame = world_.frame_;
    Stretch stretch = begin();
    world_.contacts_.survey(frame);
    for (std::size_t i = 0; i < frame.size(); ++i) {
      const std::span<const Peer> peers = world_.contacts_.of(i);
      if (!peers.empty() ||
          (trail_.on_feature(i, frame.step) && frame.status[i] == Status::running)) {
        visit<true>(stretch, frame.step, i, [&](auto meet) {
          std::ranges::for_each(peers, [&](const Peer& peer) { meet(peer.id - 1); });
        });
      }
    }
    world_.step_ledger_.delivered += stretch.delivered;
    return frame.step + 1;
  }

  template <bool careful, class EachContact>
  void visit(Stretch& stretch, Step step, std::size_t i, EachContact each_contact) {
    const bool recording = careful && world_.recording_;
    const auto each_sender = [&](auto hear) {
      each_contact([&](std::size_t other) {
        if (crew_.speaks(other, i) &&
            (!careful || Transmitter::gets_through(rules_, step, peer(other, step), peer(i, step),
                                                   world_.step_ledger_))) {
          hear(other);
          ++stretch.delivered;
          if (recording) {
            world_.frame_.heard.add(i, static_cast<AgentId>(other + 1));
          }
        }
      });
    };
    std::span<const Reading> readings;
    if (trail_.on_feature(i, step)) {
      readings = !careful || stretch.constant_reading != nullptr
                     ? std::span{stretch.constant_reading, 1}
                     : sense(step, i);
    }
    for (std::size_t k = 0; recording && k < readings.size(); ++k) {
      world_.frame_.readings.add(i, readings[k]);
    }
    for (const double value :
         crew_.react(step, peer(i, step), i, each_sender, readings, stretch.states)) {
      world_.referee_.notice(value);
    }
  }

  [[gnu::noinline]] std::span<const Reading> sense(Step step, std::size_t i) {
    return world_.sensors_.read(
        step, peer(i, step), features_on(world_.scenario_, trail_.cell(i, step)), world_.ledger_);
  }

  Peer peer(std::size_t i, Step step) const {
    return {static_cast<AgentId>(i + 1), trail_.cell(i, step)};
  }

  World& world_;
  const LinkRules& rules_;
  Trail trail_;
  Crew crew_;
  std::uint64_t shifts_ = 0;
  bool agents_behind_ = false;
};

std::unique_ptr<Coast> Coast::make(World& world, const LinkRules& rules, std::span<Agent> agents) {
  if (std::ranges::all_of(agents, runs<Gossip>)) {
    return std::make_unique<CoastWith<MessageCrew<Gossip>>>(world, rules, agents);
  }
  if (!std::ranges::all_of(agents, runs<Consensus>)) {
    return nullptr;
  }
  if (world.frame().features == 1) {
    return std::make_unique<CoastWith<NumberCrew>>(world, rules, agents);
  }
  return std::make_unique<CoastWith<MessageCrew<Consensus>>>(world, rules, agents);
}

} // namespace covey
