#pragma once

#include <span>
#include <vector>

#include "model/controller_agent.hpp"
#include "model/controllers/consensus.hpp"

/// How `FastPath` consults the controllers. A batch's `react` runs that of agent `i + 1`, on the
/// readings and on the peers that `each_sender` names, and leaves its state in `states`.
///
/// Agents react in rising order and contact is mutual, so a lower peer has reacted already. What it
/// said at the step's start is therefore kept aside.
namespace covey {

/// For `consensus` on one feature, where a broadcast is just the state.
class ScalarConsensusBatch {
public:
  explicit ScalarConsensusBatch(std::span<ControllerAgent> agents)
      : agents_(agents), said_(agents.size()) {
    for (const ControllerAgent& agent : agents) {
      rules_.push_back(static_cast<const Consensus&>(*agent.controller()));
    }
  }

  static bool speaks(std::size_t /*peer*/, std::size_t /*i*/) { return true; }

  template <class EachSender>
  std::span<const double> react(Step /*step*/, Peer /*self*/, std::size_t i, EachSender each_sender,
                                std::span<const Reading> readings, double* states) {
    double* said = said_.data();
    const auto each_heard = [&](auto take) {
      each_sender([&](std::size_t peer) {
        // The hint keeps the compiler from a branch, which would be a coin toss.
        const bool has_reacted = __builtin_expect_with_probability(peer < i ? 1 : 0, 1, 0.5) != 0;
        take((has_reacted ? said : states)[peer]);
      });
    };
    said[i] = states[i];
    states[i] = rules_[i].next(states[i], each_heard, readings.empty() ? nullptr : readings.data());
    return {&states[i], 1};
  }

  void sync_agents(const Snapshot& snapshot) {
    for (std::size_t i = 0; i < agents_.size(); ++i) {
      Action& action = agents_[i].action();
      action.state.front() = action.broadcast.value().values.front() = snapshot.states[i];
    }
  }

private:
  std::span<ControllerAgent> agents_;
  std::vector<Consensus> rules_;
  std::vector<double> said_;
};

/// For any built-in controller.
template <class BuiltIn>
class MessageBatch {
public:
  explicit MessageBatch(std::span<ControllerAgent> agents)
      : agents_(agents), said_(agents.size()) {}

  bool speaks(std::size_t peer, std::size_t i) { return said(peer, i).has_value(); }

  template <class EachSender>
  std::span<const double> react(Step step, Peer self, std::size_t i, EachSender each_sender,
                                std::span<const Reading> readings, double* states) {
    inbox_.clear();
    each_sender([&](std::size_t peer) {
      inbox_.push_back({static_cast<AgentId>(peer + 1), step, *said(peer, i)});
    });
    Action& action = agents_[i].action();
    said_[i] = action.broadcast;
    static_cast<BuiltIn&>(*agents_[i].controller())
        .step({step, self.cell, {}, readings, inbox_}, action);
    std::ranges::copy(action.state, states + i * action.state.size());
    return action.state;
  }

  void sync_agents(const Snapshot& /*snapshot*/) {}

private:
  const std::optional<Payload>& said(std::size_t peer, std::size_t i) {
    return peer < i ? said_[peer] : agents_[peer].action().broadcast;
  }

  std::span<ControllerAgent> agents_;
  std::vector<std::optional<Payload>> said_;
  std::vector<Message> inbox_;
};

} // namespace covey
