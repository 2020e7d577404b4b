#include "model/action_effects.hpp"

#include <fmt/core.h>

#include "model/limits.hpp"
#include "model/movement/geometry.hpp"
#include "model/vars.hpp"
#include "model/world/digest.hpp"
#include "util/errors.hpp"
#include "util/exact_json.hpp"

namespace covey {

namespace {

void make_compact(std::string& json, std::string_view part, std::string_view what) {
  std::optional<std::string> compact = compacted(json);
  if (!compact) {
    throw RunError(fmt::format("{}{} is not JSON in UTF-8, or nests more than {} deep", part, what,
                               most_json_depth));
  }
  json = std::move(*compact);
}

} // namespace

void ActionEffects::take_payload(Payload& payload, std::string_view what, AgentId other) {
  if (!payload.body.empty()) {
    if (payload.body != last_body_) {
      make_compact(payload.body, "the body of ", what);
      last_body_ = payload.body;
    }
    untold_.traffic = mix_text(mix_word(untold_.traffic, other), payload.body);
  }
  if (payload.bytes() > limits::payload_bytes) {
    throw RunError(fmt::format("{} has {} bytes, and the limit is {}", what, payload.bytes(),
                               limits::payload_bytes));
  }
}

void check_command(const MotionCommand& command, Steering steering) {
  const std::string_view name = name_of(command.kind);
  const bool is_pose = command.kind == MotionCommand::Kind::pose;
  if (steering != (is_pose ? Steering::pose : Steering::vehicle)) {
    throw RunError(
        fmt::format("{} is for a group with mobility: {}", name,
                    is_pose ? "reported" : "{vehicle: {max_speed: 5, max_acceleration: 2}}"));
  }
  if (!is_in_range(command.value)) {
    throw RunError(
        fmt::format("{} must have finite numbers, up to {:g} either way", name, limits::metres));
  }
}

void ActionEffects::take(Action& action, std::uint32_t agents, Steering steering) {
  if (action.command) {
    check_command(*action.command, steering);
    untold_.command = std::exchange(action.command, std::nullopt);
  }
  if (action.broadcast) {
    take_payload(*action.broadcast, "its broadcast", 0);
  }
  std::size_t bytes = 0;
  for (Outgoing& message : action.outbox) {
    if (message.to && (*message.to < 1 || *message.to > agents)) {
      throw RunError(
          fmt::format("it sends to agent {}, but the agents are 1 to {}", *message.to, agents));
    }
    take_payload(message.payload, "a message", message.to.value_or(0));
    bytes += message.payload.bytes();
  }
  if (action.outbox.size() > limits::sends_per_step || bytes > limits::sent_bytes_per_step) {
    throw RunError(fmt::format("it sends {} messages of {} bytes at once, and the limits are {} "
                               "and {}; spread them over steps",
                               action.outbox.size(), bytes, limits::sends_per_step,
                               limits::sent_bytes_per_step));
  }
  outbox_.swap(action.outbox);
  action.outbox.clear();
  if (action.disk == last_disk_) {
    action.disk.clear();
  } else if (!action.disk.empty()) {
    make_compact(action.disk, "what ", "it saves");
    if (action.disk.size() > limits::disk_bytes) {
      throw RunError(fmt::format("it saves {} bytes, and the limit is {}", action.disk.size(),
                                 limits::disk_bytes));
    }
    untold_.disk = last_disk_ = std::exchange(action.disk, {});
  }
  untold_.vars = std::exchange(action.vars, {});
  std::erase_if(untold_.vars, [&](const auto& change) {
    const Param* before = find_var(vars_, change.first);
    return before != nullptr && *before == change.second;
  });
  for (auto& [name, value] : untold_.vars) {
    check_var(name, value);
  }
  apply_vars(untold_.vars, vars_);
}

void ActionEffects::hear(std::span<const Message> inbox) {
  for (const Message& message : inbox) {
    if (!message.payload.body.empty()) {
      untold_.traffic = mix_text(mix_word(untold_.traffic, message.from), message.payload.body);
    }
  }
}

} // namespace covey
