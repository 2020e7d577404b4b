#include "backends/containers/local_api_server.hpp"

#include <cstring>

#include <netinet/in.h>
#include <sys/socket.h>

#include <fmt/core.h>

#include "process/line_protocol.hpp"
#include "util/errors.hpp"

namespace covey {

class LocalApiServer::Relay final : public Controller {
public:
  Relay(LocalApiServer& server, Step step) : server_(server), first_step_(step) {}

  void start(const Start& start, Action& action) override {
    server_.wanted_ = action;
    write_request(Observation{first_step_, start.cell, {&start.cell, 1}}, server_.observation_);
  }

  void step(const Observation& observation, Action& action) override {
    action = server_.wanted_;
    server_.wanted_ = {action.state};
    write_request(observation, server_.observation_);
  }

private:
  LocalApiServer& server_;
  Step first_step_;
};

LocalApiServer::LocalApiServer()
    : socket_(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
  const sockaddr_in address{AF_INET, htons(local_api_port), {htonl(INADDR_LOOPBACK)}};
  if (bind(descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    throw RunError(
        fmt::format("cannot listen on UDP port {}: {}", local_api_port, std::strerror(errno)));
  }
}

std::unique_ptr<Controller> LocalApiServer::make_controller(Step step) {
  return std::make_unique<Relay>(*this, step);
}

void LocalApiServer::serve() {
  sockaddr_storage sender{};
  socklen_t sender_size = sizeof sender;
  auto* address = reinterpret_cast<sockaddr*>(&sender);
  const ssize_t size =
      recvfrom(descriptor(), buffer_.data(), buffer_.size(), 0, address, &sender_size);
  if (size >= 0) {
    const std::string reply = reply_to({buffer_.data(), static_cast<std::size_t>(size)});
    sendto(descriptor(), reply.data(), reply.size(), 0, address, sender_size);
  }
}

std::string LocalApiServer::reply_to(std::string_view request) {
  try {
    if (request.find_first_not_of(" \t\r\n{}") != std::string_view::npos) {
      if (!wanted_.state.empty() && request.find(R"("state")") == std::string_view::npos) {
        throw RunError(
            R"(send {} to ask, or a state and perhaps a move, as in {"state": [1], "move": {"x": 2, "y": 0}})");
      }
      Action action;
      read_reply(request, wanted_.state.size(), action);
      if (action.broadcast || !action.outbox.empty() || !action.disk.empty()) {
        throw RunError(
            "there is no broadcast here, and no send or save; use your own sockets and files");
      }
      action.vars.merge(wanted_.vars);
      wanted_ = action;
    }
    return observation_;
  } catch (const RunError& error) {
    return error_line(error.what());
  }
}

} // namespace covey
