#include "model/controller_agent.hpp"

#include <fmt/core.h>

#include "model/limits.hpp"
#include "model/networks/fabric.hpp"
#include "util/errors.hpp"

namespace covey {

ActionEffects& ControllerAgent::effects() {
  if (!effects_) {
    effects_ = std::make_unique<ActionEffects>();
  }
  return *effects_;
}

void ControllerAgent::take_action() {
  has_effects_ = ActionEffects::any_in(action_);
  if (action_.state.size() != features_) {
    throw RunError(fmt::format("its state has {} values, but must have one per feature: {}",
                               action_.state.size(), features_));
  }
  effects().take(action_, agents_, steering());
}

AgentReply ControllerAgent::boot(const Boot& boot, Step step) {
  begin_life(boot);
  if (const Fabric* fabric = rules_->fabric) {
    const auto network = std::ranges::find_if(
        fabric->networks(), [&](const NetworkSpec& one) { return has_agent(one.members, id()); });
    invariant(network != fabric->networks().end(), "every agent is on a network");
    link_rules_ = &fabric->rules(network->id);
  }
  features_ = static_cast<std::uint32_t>(boot.start.state.size());
  agents_ = boot.start.agents;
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
  return propose(cell());
}

void ControllerAgent::forget_run() {
  controller_.reset();
  forget_walk();
  receiver_.reset();
  transmitter_.reset();
  air_.reset();
}

void ControllerAgent::transmit(const Turn& turn, std::vector<Packet>& out, MessageStats& stats) {
  if (turn.status == Status::running && (!turn.peers.empty() || rules_->fabric != nullptr)) {
    apply_move(turn);
    const Payload* payload = action_.broadcast ? &*action_.broadcast : nullptr;
    const Transmission broadcast{turn.step, {id(), cell()}, turn.peers, payload, features_,
                                 0,         nullptr,        turn.links};
    send(0, broadcast, out, stats);
    if (has_effects_) {
      send_outbox(turn, out, stats);
    }
  }
}

void ControllerAgent::send_outbox(const Turn& turn, std::vector<Packet>& out, MessageStats& stats) {
  Transmission transmission{turn.step, {id(), cell()}, turn.peers, nullptr, features_,
                            0,         nullptr,        turn.links};
  for (const Outgoing& message : effects().outbox()) {
    transmission.payload = &message.payload;
    ++transmission.number;
    send(message.to.value_or(0), transmission, out, stats);
  }
  effects().outbox().clear();
}

void ControllerAgent::send(AgentId addressee, const Transmission& transmission,
                           std::vector<Packet>& out, MessageStats& stats) {
  if (addressee == id()) {
    receiver_.accept(transmitter_.send_to(addressee, *rules_, transmission, out, stats).value());
  } else if (Fabric* fabric = rules_->fabric) [[unlikely]] {
    if (std::optional<Packet> own =
            fabric->send(link_rules_->network, addressee, transmission, transmitter_, out, stats)) {
      put_on_air(std::move(*own));
    }
  } else {
    addressee == 0
        ? transmitter_.send(*rules_, transmission, out, stats)
        : static_cast<void>(transmitter_.send_to(addressee, *rules_, transmission, out, stats));
    if (transmission.takes_air(rules_->radio)) {
      put_on_air(Transmitter::overheard_by(id(), *rules_, transmission));
    }
  }
}

void ControllerAgent::put_on_air(Packet packet) {
  if (!air_) {
    air_ = std::make_unique<SharedAir>(*link_rules_->radio.channel, rules_->step_length);
  }
  const Time due = start_of(packet.due.step(), rules_->step_length);
  air_->add(due, std::move(packet));
}

void ControllerAgent::use_air(const Turn& turn, MessageStats& stats) {
  if (turn.status == Status::down || turn.status == Status::stopped) {
    air_->discard(turn.status == Status::down ? Cause::crash : Cause::stopped, stats);
  }
  SharedAir::Passed passed;
  air_->run_until(start_of(turn.step + 1, rules_->step_length), passed, stats);
  for (auto& entry : passed) {
    receiver_.accept(std::move(entry.second));
  }
}

AgentReply ControllerAgent::act(const Turn& turn, MessageStats& stats) {
  AgentReply reply = take_turn(turn, stats);
  if (rules_->fabric != nullptr) [[unlikely]] {
    rules_->fabric->add_to_reply(id(), reply);
  }
  return reply;
}

AgentReply ControllerAgent::take_turn(const Turn& turn, MessageStats& stats) {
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
    return propose(cell());
  case Status::stopped:
    receiver_.discard(Cause::stopped, stats);
    return propose(cell());
  case Status::down:
    receiver_.discard(Cause::crash, stats);
    transmitter_.reset();
    controller_.reset();
    effects_.reset();
    has_effects_ = false;
    controllers_->crashed(id());
    return propose(cell());
  }
  if (has_effects_ && turn.peers.empty()) { // It was not asked to transmit.
    std::vector<Packet> none;
    send_outbox(turn, none, stats);
  }
  const Moves moves{cell(), turn.exits};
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
    controller_->step({turn.step, cell(), moves.cells(), turn.readings, inbox, turn.fix}, action_);
  });
  receiver_.trim();
  return propose(choose_move(action_.move, rules_->draws, turn.step, moves));
}

} // namespace covey
