#include "robot/local_api_server.hpp"

#include <sys/socket.h>

#include "model/action_effects.hpp"
#include "model/vars.hpp"
#include "process/line_protocol.hpp"
#include "util/errors.hpp"
#include "util/exact_json.hpp"

namespace covey {

void LocalApiServer::show(const Observation& observation) {
  shown_.step = observation.number;
  shown_.cell = observation.cell;
  shown_.moves.assign(observation.moves.begin(), observation.moves.end());
  shown_.readings.assign(observation.readings.begin(), observation.readings.end());
  shown_.inbox = std::vector(observation.inbox.begin(), observation.inbox.end());
  shown_.fix = observation.fix != nullptr ? std::optional{*observation.fix} : std::nullopt;
  observation_.clear();
}

Action LocalApiServer::take_action() {
  Action action = std::move(wanted_);
  wanted_ = {action.state};
  return action;
}

bool LocalApiServer::serve(int socket) {
  thread_local std::vector<char> buffer(65'536);
  sockaddr_storage sender{};
  socklen_t sender_size = sizeof sender;
  auto* address = reinterpret_cast<sockaddr*>(&sender);
  const ssize_t size = recvfrom(socket, buffer.data(), buffer.size(), 0, address, &sender_size);
  if (size >= 0) {
    const std::string reply = reply_to({buffer.data(), static_cast<std::size_t>(size)});
    sendto(socket, reply.data(), reply.size(), 0, address, sender_size);
  }
  return size >= 0;
}

std::string LocalApiServer::reply_to(std::string_view request) {
  try {
    if (request.find_first_not_of(" \t\r\n{}") != std::string_view::npos) {
      take_request(request);
    }
    if (observation_.empty()) {
      write_request({shown_.step, shown_.cell, shown_.moves, shown_.readings, shown_.inbox,
                     shown_.fix ? &*shown_.fix : nullptr},
                    observation_);
    }
    return observation_;
  } catch (const RunError& error) {
    return error_line(error.what());
  }
}

void LocalApiServer::take_request(std::string_view request) {
  const std::optional<Json> parsed = parse_exact_json(request);
  if (parsed ? !parsed->is_object() : !request.starts_with('{')) {
    throw RunError(R"(send one JSON object, as in {} or {"report": {"role": "leader"}})");
  }
  const bool has_state = !parsed || parsed->contains("state");
  Action action;
  read_reply(request, has_state ? wanted_.state.size() : 0, action);
  if (action.broadcast || !action.outbox.empty() || !action.disk.empty()) {
    throw RunError(
        "there is no broadcast here, and no send or save; use your own sockets and files");
  }
  for (auto& [name, value] : action.vars) {
    check_var(name, value);
  }
  if (action.command) {
    check_command(*action.command, steering_);
  }
  if (action.command && steering_ == Steering::pose) {
    pose_ = std::exchange(action.command, std::nullopt);
  }
  action.command = action.command ? action.command : wanted_.command;
  if (!has_state) {
    action.state = wanted_.state;
    action.move = action.move ? action.move : wanted_.move;
  }
  action.vars.merge(wanted_.vars);
  wanted_ = action;
}

} // namespace covey
