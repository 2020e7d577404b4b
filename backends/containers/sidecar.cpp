#include "backends/containers/sidecar.hpp"

#include <unistd.h>

#include "actors/worker_actor.hpp"
#include "backends/containers/firewall.hpp"
#include "backends/containers/local_api_server.hpp"
#include "network/codec.hpp"
#include "network/worker/realtime_exchange.hpp"
#include "util/errors.hpp"

namespace covey {

namespace {

/// Sends no batches. The program's own packets are the messages, and a firewall decides their fate.
class FirewallExchange final : public RealtimeExchange {
public:
  FirewallExchange(const Parts& parts, const LinkRules& rules, Firewall& firewall)
      : RealtimeExchange(parts), rules_(rules), firewall_(firewall), self_(parts.welcome.first()) {
    require(parts.count == 1, "a sidecar hosts one agent");
  }

  std::optional<std::chrono::microseconds> listening_time() const override {
    return std::chrono::microseconds{0};
  }

  void open(const pb::Turn& order) override {
    pb::Turn without_routes;
    without_routes.set_step(order.step());
    RealtimeExchange::open(without_routes);
    firewall_.open_to(contacts_of(order, turns()[0]));
    heard_ = firewall_.count(self_, std::max(order.step(), 1U) - 1, stats());
  }

  void close(pb::Report& report) override {
    RealtimeExchange::close(report);
    report.mutable_agents(0)->mutable_heard()->Assign(heard_.begin(), heard_.end());
  }

private:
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
      any_drop_rule(rules_, turn.step, peer, {self_, turn.cell_on_record}, 0, [&](DropRule rule) {
        if (rule.per_link) {
          rule.chance = rules_.draws.chance(rule.key, rule.chance) ? 1 : 0;
        }
        if (rule.chance > 0) {
          drop_rules.push_back(rule);
        }
        return rule.chance >= 1;
      });
    }
    return contacts;
  }

  const LinkRules& rules_;
  Firewall& firewall_;
  AgentId self_;
  std::vector<AgentId> heard_;
};

class Sidecar final : public WorkerExtension {
public:
  explicit Sidecar(const WorkerContext& host)
      : rules_(host.rules), firewall_(Endpoint::parse(host.options.world).value()) {}

  std::unique_ptr<Controller> make(const Boot& /*boot*/, Step step) override {
    return server_.make_controller(step);
  }

  std::unique_ptr<PeerExchange> make_exchange(const PeerExchange::Parts& parts) override {
    return std::make_unique<FirewallExchange>(parts, rules_, firewall_);
  }

  int descriptor() const override { return server_.descriptor(); }
  void on_readable() override { server_.serve(); }

private:
  const LinkRules& rules_;
  Firewall firewall_;
  LocalApiServer server_;
};

} // namespace

WorkerExit run_sidecar(const WorkerOptions& options) {
  if (getpid() != 1) {
    throw InputError("--sidecar would cut this machine off its network, so it works only in the "
                     "containers that `covey run` starts for radio.enforce: kernel");
  }
  WorkerContext host{options};
  Sidecar sidecar{host};
  WorkerExit end = run_worker(host, &sidecar);
  // The program would lose its network with this process, so let the world remove it first.
  for (pb::ToWorker frame; end.told_by_world && !host.link.lost();
       host.link.socket().wait(tick_period)) {
    host.link.socket().receive(frame);
  }
  return end;
}

} // namespace covey
