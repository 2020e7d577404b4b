#include "actors/berth.hpp"

#include <fmt/core.h>

#include "network/codec.hpp"

namespace covey {

Berth::Berth(const WorkerOptions& options, const Context& context)
    : options(options), port(context, options.listen, options.advertise),
      link(context, options.world, options.deadlines.answer),
      programs(options.programs, [this] { pulse(); }) {}

void Berth::ask_to_join() {
  pb::ToWorld frame;
  pb::Join& join = *frame.mutable_join();
  join.set_protocol(protocol_version);
  join.set_count(options.count);
  join.set_first(options.first);
  join.set_endpoint(port.endpoint());
  join.set_own_controller(!options.programs.assignments.empty());
  link.socket().send(frame);
}

void Berth::check_world() {
  if (options.cancel.stop_requested()) {
    farewell = Farewell{};
    throw std::runtime_error("the worker was cancelled");
  }
  if (link.lost() && !link.socket().wait({})) {
    farewell = {true, fmt::format("the world at {} is gone, so this worker ends", options.world)};
    throw std::runtime_error(farewell->reason);
  }
}

void Berth::give_up(const std::exception& error) {
  if (!farewell) {
    farewell = {true, error.what()};
    pb::ToWorld frame;
    frame.mutable_failure()->set_reason(valid_utf8(error.what()));
    frame.mutable_failure()->set_controller(dynamic_cast<const ControllerError*>(&error) !=
                                            nullptr);
    link.socket().send(frame);
  }
}

// A worker that owes a report gets nothing but probes and the stop.
void Berth::pulse() {
  pb::ToWorker order;
  while (link.socket().receive(order) != Socket::Got::nothing) {
    if (order.has_stop()) {
      take_leave(order.stop());
      throw std::runtime_error("the run has ended");
    }
  }
  check_world();
  pb::ToWorld frame;
  frame.mutable_waiting()->set_busy(true);
  link.socket().send(frame);
}

} // namespace covey
