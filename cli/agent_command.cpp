#include <fmt/core.h>

#include "actors/worker.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "model/errors.hpp"
#include "model/limits.hpp"
#include "network/peer_port.hpp"
#include "scenarios/reader/text.hpp"

namespace covey {
namespace {

std::string advertised_host(const Arguments& arguments, const Endpoint& listen) {
  const std::string host = arguments.text("advertise").value_or(listen.host);
  const std::optional<Endpoint> address = Endpoint::parse(host + ":1");
  if (!address || address->any_host()) {
    throw InputError(fmt::format("other workers cannot dial {}; give this machine's name or IPv4 "
                                 "address, without a port, as --advertise HOST",
                                 excerpt(host)));
  }
  return address->host;
}

Exit host_agents(const Arguments& arguments) {
  const Endpoint listen = arguments.listener("listen").value_or(Endpoint{});
  const WorkerOptions options{
      .world = arguments.target("world").str(),
      .count = static_cast<std::uint32_t>(arguments.whole("count", 1, limits::agents).value_or(1)),
      .first = static_cast<AgentId>(arguments.whole("first", 1, limits::agents).value_or(0)),
      .listen = listen,
      .advertise = advertised_host(arguments, listen),
      .deadlines = deadlines_from(arguments)};
  exit_on_interrupt();
  reserve_descriptors(PeerPort::descriptors_for(1), "a worker needs");
  const Farewell farewell = run_worker(options);
  if (!arguments.has("quiet")) {
    farewell.failed ? complain(farewell.reason) : note("the run has ended: " + farewell.reason);
  }
  return farewell.failed ? Exit::broken : Exit::success;
}

} // namespace

Command agent_command() {
  return {
      .name = "agent",
      .usage = "--world ENDPOINT [OPTIONS]",
      .summary = "Host agents for a world, which may start before or after",
      .options = {{"world", "ENDPOINT", "the world's --listen address"},
                  {"count", "N", "how many agents to host (1)"},
                  {"first", "ID", "the number of the first of them; by default the next free one"},
                  {"listen", "ENDPOINT", "where other workers send messages (tcp://127.0.0.1:*)"},
                  {"advertise", "HOST", "the host that they dial, if not that of --listen"},
                  {"timeout", "TIME", "give up on a world that is silent this long (30s)"},
                  option::join_timeout,
                  option::insecure,
                  {"quiet", "", "do not repeat what the world reports"}},
      .examples =
          "  covey agent --world tcp://127.0.0.1:7000 --count 5\n"
          "  covey agent --world tcp://10.0.0.1:7000 --listen 'tcp://10.0.0.2:*' --insecure\n",
      .run = host_agents};
}

} // namespace covey
