#include "network/worker/worker_context.hpp"

#include <fmt/core.h>

#include "network/codec.hpp"
#include "network/fault_codec.hpp"
#include "network/network_codec.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"

namespace covey {

WorkerContext::WorkerContext(const WorkerOptions& options)
    : options(options),
      context(options.context ? options.context : make_context(options.key.has_value())),
      port(context, options.listen, options.advertise, options.key),
      link(context, options.world, options.deadlines.answer, options.key),
      programs(options.programs, [this] { on_wait(); }) {}

WorkerExit WorkerContext::serve(const std::function<void()>& work) {
  ask_to_join();
  try {
    work();
  } catch (const std::exception& error) {
    if (!exit_status && !joined_) {
      throw;
    }
    if (!exit_status) {
      exit_status = {true, error.what()};
      pb::ToWorld frame;
      frame.mutable_failure()->set_reason(valid_utf8(error.what()));
      const auto* controller = dynamic_cast<const ControllerError*>(&error);
      frame.mutable_failure()->set_controller(controller != nullptr);
      frame.mutable_failure()->set_by_chance(controller != nullptr && !controller->repeats());
      link.socket().send(frame);
    }
  }
  return exit_status.value_or(WorkerExit{});
}

void WorkerContext::accept_welcome(const pb::Welcome& welcome) {
  joined_ = true;
  rules = {Draws{welcome.seed()}, decode(welcome.radio())};
  rules.detail = static_cast<MessageDetail>(std::min(welcome.detail(), pb::PAYLOADS));
  rules.step_length =
      std::chrono::milliseconds{std::max(welcome.period_ms(), welcome.virtual_period_ms())};
  require(!rules.radio.channel || rules.step_length > Time{}, "a shared channel needs a clock");
  agents_ = welcome.agents();
  std::vector<NetworkSpec> networks;
  for (const pb::Network& network : welcome.networks()) {
    networks.push_back(
        decode(network, decode_network(static_cast<std::uint32_t>(networks.size() + 1)), agents_));
    require(!shares_air(networks.back()) || rules.step_length > Time{},
            "a shared channel needs a clock");
  }
  if (!networks.empty()) {
    fabric =
        std::make_unique<Fabric>(std::move(networks), agents_, rules, Fabric::Traffic::messages);
    rules.fabric = fabric.get();
  }
}

void WorkerContext::begin_step(const pb::Turn& turn) {
  if (turn.has_faults()) {
    require(static_cast<std::size_t>(turn.faults().faults_size()) >= rules.faults.all().size(),
            "a fault has vanished from the plan");
    rules.faults = decode(turn.faults());
  }
  rules.begin_step(turn.step());
  if (fabric) {
    if (turn.has_topology()) {
      topology =
          std::make_shared<const Topology>(decode(turn.topology(), fabric->networks(), agents_));
    }
    require(topology != nullptr, "a turn lacks the state of the networks");
    fabric->begin_step(turn.step(), turn.has_faults() ? &rules.faults : nullptr, topology);
  }
}

bool WorkerContext::handle_stop(const pb::ToWorker& frame) {
  if (frame.has_refusal() && !joined_) {
    throw InputError(fmt::format("the world at {} refused this worker: {}", options.world,
                                 frame.refusal().reason()));
  }
  if (frame.has_stop()) {
    exit_status = {frame.stop().failed(), frame.stop().reason()};
  }
  return frame.has_stop();
}

void WorkerContext::check_world() {
  if (options.cancel.stop_requested()) {
    exit_status = WorkerExit{};
    throw std::runtime_error("the worker was cancelled");
  }
  if (link.lost() && !link.socket().wait({})) {
    exit_status = {true,
                   fmt::format("the world at {} is gone, so this worker ends", options.world)};
    throw std::runtime_error(exit_status->reason);
  }
}

void WorkerContext::ask_to_join() {
  pb::ToWorld frame;
  pb::Join& join = *frame.mutable_join();
  join.set_protocol(protocol_version);
  join.set_knows_networks(true);
  join.set_knows_steering(true);
  join.set_count(options.count);
  join.set_first(options.first);
  join.set_endpoint(port.endpoint());
  join.set_own_controller(!options.programs.assignments.empty());
  if (const std::vector<Assignment>& assigned = options.programs.assignments;
      assigned.size() == 1) {
    join.mutable_command()->Assign(assigned[0].program.command.begin(),
                                   assigned[0].program.command.end());
  }
  if (options.among) {
    join.mutable_among()->set_first(options.among->first);
    join.mutable_among()->set_last(options.among->last);
  }
  link.socket().send(frame);
}

// A worker that owes a report gets nothing but probes and the stop.
void WorkerContext::on_wait() {
  pb::ToWorker order;
  while (link.socket().receive(order) != Socket::Got::nothing) {
    if (handle_stop(order)) {
      throw std::runtime_error("the run has ended");
    }
  }
  check_world();
  pb::ToWorld frame;
  frame.mutable_waiting()->set_busy(true);
  link.socket().send(frame);
}

} // namespace covey
