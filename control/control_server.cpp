#include "control/control_server.hpp"

#include <set>

#include <fmt/core.h>

#include "config/scenario_reader.hpp"
#include "config/scenario_writer.hpp"
#include "model/faults/fault_kind.hpp"
#include "model/limits.hpp"
#include "network/codec.hpp"
#include "network/worker/world_link.hpp"
#include "util/durations.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;
using Indices = std::set<std::uint32_t>;

bool is_over(const Fault& fault, Step step) {
  return fault.until.step <= step || fault.has_no_window();
}

Indices add(const std::string& yaml, World& world) {
  if (yaml.size() > limits::scenario_bytes ||
      world.faults().plan().all().size() >= limits::faults) {
    throw InputError(
        fmt::format("a run takes at most {} faults, of up to {} bytes; start a new one",
                    limits::faults, limits::scenario_bytes));
  }
  const Node node = parse_yaml_argument(yaml, "cannot add it");
  Fault fault = read_fault(Value{node, "fault"}, world.scenario());
  if (fault.needs_disk() && !world.scenario().follows_disks()) {
    throw InputError("disks must be followed from the run's start for this fault; start the run "
                     "with --set 'hunt.kinds=[power_cut]', which does only that");
  }
  if (is_over(fault, world.faults().next_boundary())) {
    throw InputError(fmt::format("the fault would end at step {}, and the run is at step {}; raise "
                                 "`until`, or leave it out",
                                 fault.until.step, world.faults().next_boundary()));
  }
  return {world.faults().add(std::move(fault)).index};
}

Indices heal(const pb::ControlRequest::Heal& request, World& world) {
  const std::vector<Fault>& faults = world.faults().plan().all();
  Indices chosen;
  for (const std::string& target : request.targets()) {
    bool found = target == "all";
    for (std::uint32_t index = 0; index < faults.size(); ++index) {
      const Fault& fault = faults[index];
      if (!is_over(fault, world.faults().next_boundary()) &&
          (target == "all" || target == fault.kind->name() || target == std::to_string(index))) {
        found = true;
        chosen.insert(index);
      }
    }
    if (!found) {
      throw InputError(fmt::format("{} names no fault that is active or scheduled; `covey fault "
                                   "list` shows their numbers and kinds",
                                   excerpt(target)));
    }
  }
  for (const std::uint32_t index : chosen) {
    world.faults().heal(index);
  }
  return chosen;
}

Indices carry_out(const pb::ControlRequest& request, World& world) {
  if (request.protocol() != protocol_version) {
    throw InputError(fmt::format("the request has protocol version {}, and the run version {}; use "
                                 "the same release of Covey for both",
                                 request.protocol(), protocol_version));
  }
  if (request.has_add()) {
    return add(request.add(), world);
  }
  if (request.has_heal()) {
    return heal(request.heal(), world);
  }
  Indices all;
  while (all.size() < world.faults().plan().all().size()) {
    all.insert(static_cast<std::uint32_t>(all.size()));
  }
  return all;
}

} // namespace

pb::ControlReply answer(const pb::ControlRequest& request, World& world) {
  const Step step = world.faults().next_boundary();
  pb::ControlReply reply;
  reply.set_step(step);
  try {
    for (const std::uint32_t index : carry_out(request, world)) {
      const Fault& fault = world.faults().plan()[index];
      const char* pending = fault.active_at(step) && !fault.when ? "active" : "scheduled";
      pb::ControlReply::Fault& entry = *reply.add_faults();
      entry.set_id(index);
      entry.set_kind(std::string{fault.kind->name()});
      entry.set_yaml(to_yaml(fault, world.scenario().names()));
      entry.set_phase(is_over(fault, step) ? "over" : pending);
      entry.set_hits(world.account().totals().hits_of(index));
    }
  } catch (const InputError& error) {
    reply.set_error(valid_utf8(error.what()));
  }
  return reply;
}

ControlServer::ControlServer(const Endpoint& endpoint, const std::optional<CurveKey>& key,
                             std::function<void(const std::string&)> on_note)
    : socket_(make_context(key.has_value()), zmq::socket_type::router, 200ms),
      refusals_(socket_, "`covey fault`", key.has_value(), std::move(on_note)) {
  socket_.admit_only(key, Role::control);
  endpoint_ = socket_.bind(endpoint);
}

void ControlServer::serve(World& world, std::chrono::milliseconds timeout) {
  refusals_.report();
  if (timeout > 0ms && !socket_.wait(timeout)) {
    return;
  }
  pb::ControlRequest request;
  std::string sender;
  for (int frames = 0; frames < Socket::frames_per_read; ++frames) {
    const Socket::Got got = socket_.receive(request, &sender);
    if (got == Socket::Got::nothing) {
      return;
    }
    if (got == Socket::Got::message && request.body_case() != pb::ControlRequest::BODY_NOT_SET) {
      socket_.send(answer(request, world), sender);
    } else {
      world.account().count_refused(1);
    }
  }
}

pb::ControlReply ask(const Endpoint& control, const std::optional<CurveKey>& key,
                     pb::ControlRequest request, std::chrono::milliseconds timeout) {
  using Clock = std::chrono::steady_clock;
  WorldLink link{make_context(), control.str(), timeout, key};
  Socket& socket = link.socket();
  request.set_protocol(protocol_version);
  socket.send(request);
  pb::ControlReply reply;
  for (const auto deadline = Clock::now() + timeout; Clock::now() < deadline;) {
    const bool ended = link.lost();
    if (socket.wait(50ms) && socket.receive(reply) == Socket::Got::message) {
      return reply;
    }
    if (ended) {
      throw RunError(fmt::format("the run at {} ended before it answered", control.str()));
    }
  }
  throw RunError(fmt::format("no run answered at {0} within {1} s; check that one is going with "
                             "--control {0}",
                             control.str(), in_seconds(timeout)));
}

} // namespace covey
