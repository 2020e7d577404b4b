#pragma once

#include <memory>
#include <vector>

#include "model/action_effects.hpp"
#include "model/controllers/registry.hpp"
#include "model/limits.hpp"
#include "model/link/link_rules.hpp"
#include "model/link/receiver.hpp"
#include "model/link/shared_air.hpp"
#include "model/link/transmitter.hpp"
#include "model/turn.hpp"
#include "model/walk.hpp"

namespace covey {

/// The sentence on a controller that failed.
std::string controller_failure_text(AgentId id, Step step, std::string_view what);

/// One robot: its position, state, controller and link layer. At each step a backend calls
/// `transmit`, carries the packets to their agents' `accept`, and then calls `act`.
///
/// The agent owns its position. It proposes a move in `act`, and makes it when its next turn says
/// that the world has granted it. Only one that follows a path is carried.
class Agent {
public:
  /// `rules` and `controllers` must outlive the agent.
  Agent(const LinkRules& rules, ControllerSource& controllers)
      : rules_(&rules), controllers_(&controllers) {}

  /// Starts a new controller. Throws `RunError` if that fails.
  AgentReply boot(const Boot& boot, Step step);

  /// Appends what this agent sends to its peers to `out`.
  void transmit(const Turn& turn, std::vector<Packet>& out, MessageStats& stats);

  void accept(Packet packet) {
    if (rules_->radio.channel) {
      put_on_air(std::move(packet));
    } else if (packet.payload) {
      receiver_.accept(std::move(packet));
    }
  }

  /// Runs the controller and proposes a move. The reply lives until the next call. Throws
  /// `RunError` if the controller fails.
  AgentReply act(const Turn& turn, MessageStats& stats);

  /// For a fast path, which has called the controller itself: `is_plain` says whether that has only
  /// changed its state and its broadcast's values or data. Otherwise call `take_action`, and end
  /// the turn with `reply`. If the controller throws, call `fail_controller` in the handler.
  [[gnu::always_inline]] bool is_plain() const { return !action_.move && !needs_taking(); }
  void take_action();
  [[noreturn, gnu::cold, gnu::noinline]] void fail_controller(Step step) const;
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

  /// For `FastPath`, which takes the walk for it.
  void place(Cell cell) { cell_ = proposal_ = cell; }

  /// For `FastPath`, which calls built-in controllers itself. The controller is null while down.
  Controller* controller() const { return controller_.get(); }
  Action& action() { return action_; }

private:
  /// Runs controller code, and names the agent and the step if it misbehaves.
  template <class Call>
  void consult(Step step, Call call) {
    try {
      const CallMark::Calls marked{mark_, id_, step};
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

  [[gnu::always_inline]] inline void hear_itself(const Transmission& transmission);
  void put_on_air(Packet packet);
  void use_air(const Turn& turn, MessageStats& stats);

  [[gnu::always_inline]] inline void apply_move(const Turn& turn);
  [[noreturn, gnu::cold, gnu::noinline]] void fail_position(const Turn& turn) const;

  [[gnu::always_inline]] AgentReply propose(Cell move) {
    proposal_ = move;
    return {action_.state,
            move,
            heard_,
            held(),
            effects_ ? &effects_->take_extras() : nullptr,
            air_ ? air_->take_load(rules_->step_length) : 0};
  }

  const LinkRules* rules_;
  ControllerSource* controllers_;
  CallMark* mark_ = nullptr;
  AgentId id_ = 0;
  std::uint32_t features_ = 0;
  std::uint32_t agents_ = 0;
  bool has_effects_ = false; ///< Of the last call of the controller.
  bool still_ = false;
  Cell cell_;
  Cell proposal_; ///< The same as `cell_` once it has been answered.
  Walk walk_;
  std::unique_ptr<Controller> controller_;
  Action action_;
  std::unique_ptr<ActionEffects> effects_; ///< Null until the controller has any.
  std::vector<AgentId> heard_;
  Receiver receiver_;
  Transmitter transmitter_;
  std::unique_ptr<SharedAir> air_; ///< Null until it hears something on a shared channel.
};

} // namespace covey
