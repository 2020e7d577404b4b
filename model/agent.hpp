#pragma once

#include <vector>

#include "model/link/packet.hpp"
#include "model/turn.hpp"
#include "model/walk.hpp"

namespace covey {

/// The sentence on a controller that failed.
std::string controller_failure_text(AgentId id, Step step, std::string_view what);

/// One member of the swarm, whatever it runs: see `ControllerAgent` and `RobotAgent`. At each step
/// a backend calls `transmit`, carries the packets to their agents' `accept`, and then calls `act`.
///
/// The agent owns its position. It proposes a move in `act`, and makes it when its next turn says
/// that the world has granted it. One with a position in metres proposes a `MotionCommand`, if any,
/// and is told where that has led.
class Agent {
public:
  virtual ~Agent() = default;

  /// Starts what it runs. Throws `RunError` if that fails.
  virtual AgentReply boot(const Boot& boot, Step step) = 0;

  /// Appends the messages that it sends at this step to `out`. A robot has none, since its frames
  /// do not keep to steps.
  virtual void transmit(const Turn& /*turn*/, std::vector<Packet>& /*out*/,
                        MessageStats& /*stats*/) {}
  virtual void accept(Packet /*packet*/) {} // NOLINT(performance-unnecessary-value-param)

  /// Proposes a move. The reply lives until the next call. Throws `RunError`.
  virtual AgentReply act(const Turn& turn, MessageStats& stats) = 0;

  /// For `FastPath` too, which takes the walk for it.
  void place(Cell cell) { cell_ = proposal_ = cell; }

  /// Call it in a handler. It throws that error again, with the agent and the step.
  [[noreturn, gnu::cold, gnu::noinline]] void fail_controller(Step step) const;

protected:
  AgentId id() const { return id_; }
  Cell cell() const { return cell_; }
  Steering steering() const { return steering_; }

  void begin_life(const Boot& boot) {
    id_ = boot.start.id;
    still_ = boot.still;
    steering_ = boot.steering;
    place(boot.start.cell);
  }

  [[gnu::always_inline]] void apply_move(const Turn& turn) {
    const bool granted = turn.move == MoveAnswer::unstated ? turn.cell_on_record == proposal_
                                                           : turn.move == MoveAnswer::granted;
    place(granted ? proposal_ : turn.move == MoveAnswer::carried ? turn.cell_on_record : cell_);
    if (cell_ != turn.cell_on_record) [[unlikely]] {
      fail_position(turn);
    }
  }

  /// The cell that it wants, or else where its random walk leads.
  [[gnu::always_inline]] Cell choose_move(const std::optional<Cell>& wanted, const Draws& draws,
                                          Step step, const Moves& moves) {
    return wanted || still_ ? wanted.value_or(cell_) : walk_.choose(draws, id_, step, moves);
  }

  void set_proposal(Cell move) { proposal_ = move; }
  void forget_walk() { walk_ = {}; }

  explicit Agent(AgentId id = 0) : id_(id) {}

private:
  [[noreturn, gnu::cold, gnu::noinline]] void fail_position(const Turn& turn) const;

  AgentId id_;
  bool still_ = false;
  Steering steering_ = Steering::none;
  Cell cell_;
  Cell proposal_; ///< The same as `cell_` once it has been answered.
  Walk walk_;
};

} // namespace covey
