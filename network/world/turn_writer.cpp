#include "network/world/turn_writer.hpp"

#include "model/networks/network_kind.hpp"
#include "network/fault_codec.hpp"
#include "network/keys.hpp"
#include "network/network_codec.hpp"

namespace covey {

// Every worker follows all that goes through a medium.
void TurnWriter::route_to_all(const Scenario& scenario, const WorkerRegistry& registry,
                              const WorkerRecord& member) {
  const std::uint32_t own_robots = scenario.robots_among(member.agents());
  routes_.clear();
  for (const auto& [worker, other] : registry.members()) {
    const std::uint32_t robots = scenario.robots_among(other.agents());
    if (const bool have_controllers = own_robots < member.count && robots < other.count;
        have_controllers || (own_robots > 0 && robots > 0)) {
      routes_.emplace_back(worker, !have_controllers);
    }
  }
}

const std::string& TurnWriter::turn_with(const std::shared_ptr<const Topology>& topology) {
  if (topology_ != topology) {
    topology_ = topology;
    pb::ToWorker frame;
    encode(*topology, *frame.mutable_turn()->mutable_topology());
    topology_bytes_ = frame.SerializeAsString();
  }
  return topology_bytes_;
}

const pb::ToWorker& TurnWriter::write(const World& world, const WorkerRegistry& registry,
                                      WorkerRecord& member,
                                      std::optional<std::chrono::steady_clock::time_point> start,
                                      std::string& first_parts) {
  // A crowd's turn is serialised in parts, which protobuf merges, to save memory.
  constexpr std::size_t peers_per_part = 100'000;
  pb::ToWorker* frame = &arena_.fresh();
  frame->mutable_turn()->mutable_agents()->Reserve(static_cast<int>(member.count));
  routes_.clear();
  std::size_t peers = 0;
  for (AgentId id = member.first; id < member.first + member.count; ++id) {
    const Turn own = world.turn(id);
    encode(own, registry.hosts(), *frame->mutable_turn()->add_agents());
    peers += own.peers.size();
    if (peers > peers_per_part) {
      frame->AppendToString(&first_parts);
      frame = &arena_.fresh();
      peers = 0;
    }
    const bool is_robot = !own.peers.empty() && world.scenario().is_robot(id);
    for (const Peer& peer : own.peers) {
      const WorkerId host = registry.hosts()[peer.id - 1];
      auto place = std::ranges::lower_bound(routes_, std::pair{host, false});
      place = place == routes_.end() || place->first != host ? routes_.insert(place, {host, true})
                                                             : place;
      place->second = place->second && is_robot;
    }
  }
  const bool has_media = has_medium(world.scenario().networks);
  if (has_media) {
    route_to_all(world.scenario(), registry, member);
  }
  if (member.topology != world.topology()) {
    member.topology = world.topology();
    first_parts += turn_with(member.topology);
  }
  pb::Turn& turn = *frame->mutable_turn();
  turn.set_step(world.snapshot().step);
  if (start) {
    turn.set_time_ns(
        static_cast<std::uint64_t>(Time{std::chrono::steady_clock::now() - *start}.count()));
    turn.set_start_ns(Time{start->time_since_epoch()}.count());
  }
  for (const auto& [worker, only_robots] : routes_) {
    // In real time a peer's new process may not have joined yet.
    if (const WorkerRecord* other = registry.find(worker)) {
      pb::Turn::Route& route = *turn.add_routes();
      route.set_worker(worker);
      route.set_endpoint(other->endpoint);
      route.set_only_robots(only_robots);
      route.set_has_robots(has_media && world.scenario().robots_among(other->agents()) > 0);
      route.set_life(other->life);
      route.set_ticket(ticket_for(other->seal, member.first, member.count));
    }
  }
  if (member.plan_revision != world.faults().plan().revision()) {
    member.plan_revision = world.faults().plan().revision();
    encode(world.faults().plan(), *turn.mutable_faults());
  }
  return *frame;
}

} // namespace covey
