#include "model/agent.hpp"

#include <fmt/core.h>

#include "model/limits.hpp"
#include "util/errors.hpp"

namespace covey {

std::string controller_failure_text(AgentId id, Step step, std::string_view what) {
  return fmt::format("agent {} failed at step {}: {}", id, step, what);
}

ActionEffects& Agent::effects() {
  if (!effects_) {
    effects_ = std::make_unique<ActionEffects>();
  }
  return *effects_;
}

void Agent::take_action() {
  has_effects_ = ActionEffects::any_in(action_);
  if (action_.state.size() != features_) {
    throw RunError(fmt::format("its state has {} values, but must have one per feature: {}",
                               action_.state.size(), features_));
  }
  effects().take(action_, agents_);
}

void Agent::fail_controller(Step step) const {
  try {
    throw;
  } catch (const std::bad_alloc&) { // It may well be the others who have taken the memory.
    throw RunError(controller_failure_text(id_, step, OutOfMemory{}.what()));
  } catch (const RobotError&) {
    throw;
  } catch (const std::exception& error) {
    throw ControllerError(controller_failure_text(id_, step, error.what()), error);
  } catch (...) {
    throw ControllerError(controller_failure_text(
        id_, step, "its controller threw something that is no std::exception"));
  }
}

AgentReply Agent::boot(const Boot& boot, Step step) {
  id_ = boot.start.id;
  features_ = static_cast<std::uint32_t>(boot.start.state.size());
  place(boot.start.cell);
  agents_ = boot.start.agents;
  still_ = boot.still;
  action_ = {boot.start.state};
  mark_ = controllers_->mark != nullptr && controllers_->runs_in_process(boot) ? controllers_->mark
                                                                               : nullptr;
  effects_.reset();
  heard_.clear();
  consult(step, [&] {
    controller_ = controllers_->make(boot, step);
    const auto blame_params = [](const std::exception& error) {
      return RunError(
          fmt::format("{}; its start may read a parameter that `params` lacks, or as another type",
                      error.what()));
    };
    try {
      controller_->start(boot.start, action_);
    } catch (const std::out_of_range& error) {
      throw blame_params(error);
    } catch (const std::bad_variant_access& error) {
      throw blame_params(error);
    }
  });
  return propose(cell_);
}

void Agent::forget_run() {
  controller_.reset();
  walk_ = {};
  receiver_.reset();
  transmitter_.reset();
  air_.reset();
}

void Agent::fail_position(const Turn& turn) const {
  throw RunError(fmt::format(
      "agent {} is on [{}, {}] at step {}, but the world has it on [{}, {}]; a world may only "
      "grant or deny the move that an agent proposes",
      id_, cell_.x, cell_.y, turn.step, turn.cell_on_record.x, turn.cell_on_record.y));
}

void Agent::apply_move(const Turn& turn) {
  const bool granted = turn.move == MoveAnswer::unstated ? turn.cell_on_record == proposal_
                                                         : turn.move == MoveAnswer::granted;
  place(granted ? proposal_ : turn.move == MoveAnswer::carried ? turn.cell_on_record : cell_);
  if (cell_ != turn.cell_on_record) [[unlikely]] {
    fail_position(turn);
  }
}

void Agent::transmit(const Turn& turn, std::vector<Packet>& out, MessageStats& stats) {
  if (turn.status == Status::running && !turn.peers.empty()) {
    apply_move(turn);
    const Payload* payload = action_.broadcast ? &*action_.broadcast : nullptr;
    const Transmission broadcast{turn.step, {id_, cell_}, turn.peers, payload, features_,
                                 0,         nullptr,      turn.links};
    transmitter_.send(*rules_, broadcast, out, stats);
    hear_itself(broadcast);
    if (has_effects_) {
      send_outbox(turn, out, stats);
    }
  }
}

void Agent::send_outbox(const Turn& turn, std::vector<Packet>& out, MessageStats& stats) {
  Transmission transmission{turn.step, {id_, cell_}, turn.peers, nullptr, features_,
                            0,         nullptr,      turn.links};
  for (const Outgoing& message : effects().outbox()) {
    transmission.payload = &message.payload;
    ++transmission.number;
    if (!message.to) {
      transmitter_.send(*rules_, transmission, out, stats);
    } else if (std::optional<Packet> own =
                   transmitter_.send_to(*message.to, *rules_, transmission, out, stats)) {
      receiver_.accept(std::move(*own));
      continue;
    }
    hear_itself(transmission);
  }
  effects().outbox().clear();
}

void Agent::hear_itself(const Transmission& transmission) {
  if (transmission.takes_air(rules_->radio)) {
    put_on_air(Transmitter::overheard_by(id_, *rules_, transmission));
  }
}

void Agent::put_on_air(Packet packet) {
  if (!air_) {
    air_ = std::make_unique<SharedAir>(*rules_->radio.channel, rules_->step_length);
  }
  const Time due = start_of(packet.due, rules_->step_length);
  air_->add(due, std::move(packet));
}

void Agent::use_air(const Turn& turn, MessageStats& stats) {
  if (turn.status == Status::down || turn.status == Status::stopped) {
    air_->discard(turn.status == Status::down ? Cause::crash : Cause::stopped, stats);
  }
  SharedAir::Passed passed;
  air_->run_until(start_of(turn.step + 1, rules_->step_length), passed, stats);
  for (auto& entry : passed) {
    receiver_.accept(std::move(entry.second));
  }
}

AgentReply Agent::act(const Turn& turn, MessageStats& stats) {
  apply_move(turn);
  heard_.clear();
  if (air_) {
    use_air(turn, stats);
  }
  switch (turn.status) {
  case Status::running:
    break;
  case Status::paused:
    receiver_.wait(stats);
    return propose(cell_);
  case Status::stopped:
    receiver_.discard(Cause::stopped, stats);
    return propose(cell_);
  case Status::down:
    receiver_.discard(Cause::crash, stats);
    transmitter_.reset();
    controller_.reset();
    effects_.reset();
    has_effects_ = false;
    controllers_->crashed(id_);
    return propose(cell_);
  }
  if (has_effects_ && turn.peers.empty()) { // It was not asked to transmit.
    std::vector<Packet> none;
    send_outbox(turn, none, stats);
  }
  const Moves moves{cell_, turn.exits};
  const std::span<const Message> inbox = receiver_.deliver(turn.step, stats);
  bool has_bodies = false;
  for (const Message& message : inbox) {
    heard_.push_back(message.from);
    has_bodies = has_bodies || !message.payload.body.empty();
  }
  if (has_bodies) {
    effects().hear(inbox);
  }
  if (rules_->detail != MessageDetail::none) {
    receiver_.log_inbox(stats.log);
  }
  action_.move.reset();
  consult(turn.step, [&] {
    if (!controller_) {
      throw RunError("it got a turn before it was started");
    }
    controller_->step({turn.step, cell_, moves.cells(), turn.readings, inbox}, action_);
  });
  receiver_.trim();
  return propose(action_.move || still_ ? action_.move.value_or(cell_)
                                        : walk_.choose(rules_->draws, id_, turn.step, moves));
}

} // namespace covey
