#include "backends/containers/sidecar.hpp"

#include <arpa/inet.h>
#include <unistd.h>

#include <fmt/core.h>

#include "backends/containers/firewall.hpp"
#include "model/agent.hpp"
#include "network/codec.hpp"
#include "network/fault_codec.hpp"
#include "network/worker/worker_context.hpp"
#include "process/line_protocol.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

/// The local interface: answers each datagram with the latest observation, and takes a state and a
/// move from it. To the agent it is the controller.
class LocalApiServer final : public ControllerSource {
public:
  LocalApiServer() : socket_(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    const sockaddr_in address{AF_INET, htons(sidecar_port), {htonl(INADDR_LOOPBACK)}};
    if (bind(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
      throw RunError(
          fmt::format("cannot listen on UDP port {}: {}", sidecar_port, std::strerror(errno)));
    }
  }

  ~LocalApiServer() override { close(socket_); }
  LocalApiServer(const LocalApiServer&) = delete;
  LocalApiServer& operator=(const LocalApiServer&) = delete;

  int descriptor() const { return socket_; }

  std::unique_ptr<Controller> make(const Boot& /*boot*/, Step step) override {
    return std::make_unique<Relay>(*this, step);
  }

  void serve() {
    sockaddr_storage sender{};
    socklen_t sender_size = sizeof sender;
    auto* address = reinterpret_cast<sockaddr*>(&sender);
    const ssize_t size =
        recvfrom(socket_, buffer_.data(), buffer_.size(), 0, address, &sender_size);
    if (size >= 0) {
      const std::string reply = reply_to({buffer_.data(), static_cast<std::size_t>(size)});
      sendto(socket_, reply.data(), reply.size(), 0, address, sender_size);
    }
  }

private:
  class Relay final : public Controller {
  public:
    Relay(LocalApiServer& server, Step step) : server_(server), first_step_(step) {}

    void start(const Start& start, Action& action) override {
      server_.wanted_ = action;
      write_request(Observation{first_step_, start.cell, {&start.cell, 1}}, server_.observation_);
    }

    void step(const Observation& observation, Action& action) override {
      action = server_.wanted_;
      server_.wanted_.move.reset();
      write_request(observation, server_.observation_);
    }

  private:
    LocalApiServer& server_;
    Step first_step_;
  };

  std::string reply_to(std::string_view request) {
    try {
      if (request.find_first_not_of(" \t\r\n{}") != std::string_view::npos) {
        if (request.find(R"("state")") == std::string_view::npos) {
          throw RunError(
              R"(send {} to ask, or a state and perhaps a move, as in {"state": [1], "move": {"x": 2, "y": 0}})");
        }
        Action action;
        read_reply(request, wanted_.state.size(), action);
        if (action.broadcast) {
          throw RunError("there is no broadcast here; send on your own sockets");
        }
        wanted_ = action;
      }
      return observation_;
    } catch (const RunError& error) {
      return error_line(error.what());
    }
  }

  int socket_;
  std::vector<char> buffer_ = std::vector<char>(65'536);
  Action wanted_;
  std::string observation_;
};

class Sidecar {
public:
  explicit Sidecar(WorkerContext& host)
      : host_(host), firewall_(Endpoint::parse(host.options.world).value()),
        agent_(host.rules, server_) {}

  void run() {
    std::array<zmq::pollitem_t, 2> items{{{host_.link.socket().raw().handle(), 0, ZMQ_POLLIN, 0},
                                          {nullptr, server_.descriptor(), ZMQ_POLLIN, 0}}};
    for (pb::ToWorker frame; !host_.exit_status;) {
      zmq_poll(items.data(), items.size(), tick_period.count());
      server_.serve();
      if (host_.link.socket().receive(frame) == Socket::Got::message) {
        obey(frame);
      } else {
        host_.check_world();
      }
    }
    // The program would lose its network with this process, so let the world remove it first.
    for (pb::ToWorker frame; !host_.link.lost(); host_.link.socket().wait(tick_period)) {
      host_.link.socket().receive(frame);
    }
  }

private:
  void obey(const pb::ToWorker& frame) {
    pb::ToWorld reply;
    if (frame.has_welcome()) {
      welcome_ = frame.welcome();
      host_.accept_welcome(welcome_);
    } else if (frame.has_boot()) {
      const pb::Boot::Group& group = frame.boot().groups().at(0);
      pb::Report& report = *reply.mutable_report();
      report.set_step(frame.boot().step());
      report.set_boot(true);
      encode(agent_.boot(decode(group, group.agents().at(0), welcome_.agents()), report.step()),
             *report.add_agents());
    } else if (frame.has_turn()) {
      take_turn(frame.turn(), *reply.mutable_report());
    } else if (frame.has_probe()) {
      reply.mutable_waiting();
    } else {
      host_.handle_stop(frame);
    }
    if (reply.body_case() != pb::ToWorld::BODY_NOT_SET) {
      host_.link.socket().send(reply);
    }
  }

  void take_turn(const pb::Turn& order, pb::Report& out) {
    turns_.decode(order);
    require(turns_.size() == 1, "a sidecar hosts one agent");
    host_.begin_step(order);
    const Turn& turn = turns_[0];
    firewall_.open_to(contacts_of(order, turn));
    MessageStats stats;
    const std::vector<AgentId> heard =
        firewall_.count(welcome_.first(), std::max(turn.step, 1U) - 1, stats);
    AgentReply report = agent_.act(turn, stats);
    report.heard = heard;
    out.set_step(turn.step);
    encode(report, *out.add_agents());
    encode(stats, out);
  }

  std::vector<Firewall::Contact> contacts_of(const pb::Turn& order, const Turn& turn) const {
    std::vector<Firewall::Contact> contacts;
    for (const Peer& peer : turn.peers) {
      const auto route = std::ranges::find(order.routes(), peer.id, &pb::Turn::Route::worker);
      if (route == order.routes().end()) {
        continue;
      }
      const Endpoint address = Endpoint::parse(route->endpoint()).value().resolved();
      std::vector<DropRule>& drop_rules =
          contacts.emplace_back(Firewall::Contact{peer.id, address.host}).drop_rules;
      any_drop_rule(host_.rules, turn.step, peer, {welcome_.first(), turn.cell},
                    [&](DropRule rule) {
                      if (rule.per_link()) {
                        rule.chance = host_.rules.draws.chance(rule.key, rule.chance) ? 1 : 0;
                      }
                      if (rule.chance > 0) {
                        drop_rules.push_back(rule);
                      }
                      return rule.chance >= 1;
                    });
    }
    return contacts;
  }

  WorkerContext& host_;
  Firewall firewall_;
  LocalApiServer server_;
  Agent agent_;
  pb::Welcome welcome_;
  Turns turns_;
};

} // namespace

WorkerExit run_sidecar(const WorkerOptions& options) {
  if (getpid() != 1) {
    throw InputError("--sidecar would cut this machine off its network, so it works only in the "
                     "containers that `covey run` starts for radio.enforce: kernel");
  }
  WorkerContext host{options};
  return host.serve([&] { Sidecar{host}.run(); });
}

} // namespace covey
