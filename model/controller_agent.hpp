#pragma once

#include <memory>
#include <vector>

#include "model/action_effects.hpp"
#include "model/agent.hpp"
#include "model/controllers/registry.hpp"
#include "model/limits.hpp"
#include "model/link/link_rules.hpp"
#include "model/link/receiver.hpp"
#include "model/link/shared_air.hpp"
#include "model/link/transmitter.hpp"

namespace covey {

/// An agent that runs a controller, with its state and its link layer.
class ControllerAgent final : public Agent {
public:
  /// `rules` and `controllers` must outlive the agent.
  ControllerAgent(const LinkRules& rules, ControllerSource& controllers)
      : rules_(&rules), link_rules_(&rules), controllers_(&controllers) {}

  AgentReply boot(const Boot& boot, Step step) override;
  void transmit(const Turn& turn, std::vector<Packet>& out, MessageStats& stats) override;

  void accept(Packet packet) override {
    if (link_rules_->radio.channel) {
      put_on_air(std::move(packet));
    } else if (packet.payload) {
      receiver_.accept(std::move(packet));
    }
  }

  AgentReply act(const Turn& turn, MessageStats& stats) override;

  /// For a fast path, which has called the controller itself: `is_plain` says whether that has only
  /// changed its state and its broadcast's values or data. Otherwise call `take_action`, and end
  /// the turn with `reply`. If the controller throws, call `fail_controller` in the handler.
  [[gnu::always_inline]] bool is_plain() const { return !action_.move && !needs_taking(); }
  void take_action();
  CallMark* mark() const { return mark_; }

  /// `walked` is where the random walk leads.
  AgentReply reply(Cell walked) { return propose(action_.move.value_or(walked)); }

  /// Whether it has nothing to send but a broadcast without a body.
  bool only_broadcasts() const { return !has_effects_; }

  /// The number of messages in flight to this agent.
  std::size_t held() const { return receiver_.held() + (air_ ? air_->held() : 0); }

  /// Whether there is any, but for those on a shared channel.
  bool has_messages_coming() const { return !receiver_.empty(); }

  /// Readies the agent for another run.
  void forget_run();

  /// For `FastPath`, which calls built-in controllers itself. The controller is null while down.
  Controller* controller() const { return controller_.get(); }
  Action& action() { return action_; }

private:
  /// Runs controller code, and names the agent and the step if it misbehaves.
  template <class Call>
  void consult(Step step, Call call) {
    try {
      const CallMark::Calls marked{mark_, id(), step};
      call();
      has_effects_ = false;
      if (needs_taking()) [[unlikely]] {
        take_action();
      }
    } catch (...) {
      fail_controller(step);
    }
  }

  [[gnu::always_inline]] bool needs_taking() const {
    return ActionEffects::any_in(action_) || action_.state.size() != features_ ||
           (action_.broadcast && action_.broadcast->bytes() > limits::payload_bytes);
  }

  ActionEffects& effects();
  void send_outbox(const Turn& turn, std::vector<Packet>& out, MessageStats& stats);

  /// `addressee` is 0 for all peers.
  [[gnu::always_inline]] inline void send(AgentId addressee, const Transmission& transmission,
                                          std::vector<Packet>& out, MessageStats& stats);
  [[gnu::always_inline]] inline AgentReply take_turn(const Turn& turn, MessageStats& stats);
  void put_on_air(Packet packet);
  void use_air(const Turn& turn, MessageStats& stats);

  [[gnu::always_inline]] AgentReply propose(Cell move) {
    set_proposal(move);
    return {action_.state,
            move,
            heard_,
            held(),
            effects_ ? &effects_->take_extras() : nullptr,
            air_ ? air_->take_load(rules_->step_length) : 0};
  }

  const LinkRules* rules_;
  const LinkRules* link_rules_; ///< The same, or those of its network.
  ControllerSource* controllers_;
  CallMark* mark_ = nullptr;
  std::uint32_t features_ = 0;
  std::uint32_t agents_ = 0;
  bool has_effects_ = false; ///< Of the last call of the controller.
  std::unique_ptr<Controller> controller_;
  Action action_;
  std::unique_ptr<ActionEffects> effects_; ///< Null until the controller has any.
  std::vector<AgentId> heard_;
  Receiver receiver_;
  Transmitter transmitter_;
  std::unique_ptr<SharedAir> air_; ///< Null until it hears something on a shared channel.
};

} // namespace covey
