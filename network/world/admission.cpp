#include "network/world/admission.hpp"

#include <random>

#include <fmt/core.h>

#include "network/worker/peer_port.hpp"
#include "network/world/welcome.hpp"
#include "util/descriptors.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

bool runs_what_is_named(const Scenario& scenario, const WorkerRecord& member,
                        const pb::Join& join) {
  for (AgentId id = member.first; id < member.first + member.count; ++id) {
    const std::optional<ExecCommand>& named = scenario.group_of(id).program;
    if (!named || !std::ranges::equal(named->command, join.command())) {
      return false;
    }
  }
  return true;
}

} // namespace

Admission::Admission(World& world, Socket& socket, WorkerRegistry& registry, Watchdog& watchdog,
                     bool is_by_hand, OnNote on_note)
    : world_(world), socket_(socket), registry_(registry), watchdog_(watchdog),
      is_by_hand_(is_by_hand), on_note_(std::move(on_note)) {
  std::random_device entropy;
  run_ = std::uniform_int_distribution<std::uint64_t>{}(entropy);
}

void Admission::free_lost_places() {
  if (!frees_places()) {
    return;
  }
  for (auto entry = registry_.members().begin(); entry != registry_.members().end();) {
    const WorkerRecord& member = (entry++)->second;
    if (member.disconnected) {
      on_note_(fmt::format("{} has left before the first step, so its place is free",
                           watchdog_.name(member.first)));
      const AgentRange agents = member.agents();
      registry_.suspend(agents.first);
      for (AgentId id = agents.first; id <= agents.last; ++id) {
        registry_.recall(id);
      }
      watchdog_.note_progress();
    }
  }
}

WorkerRecord& Admission::find_place(const pb::Join& join, const std::string& identity) {
  if (!world_.scenario().networks.empty() && !join.knows_networks()) {
    throw InputError("the scenario has `networks`, and it does not know them; use the same release "
                     "of Covey for both");
  }
  if (world_.scenario().has_steered_agents() && !join.knows_steering()) {
    throw InputError("the scenario has vehicles or reported positions, and it does not know them; "
                     "use the same release of Covey for both");
  }
  const std::string host = socket_.last_sender_host();
  if (!is_by_hand_) {
    return registry_.admit(join, identity, host);
  }
  // Only a frame to a worker shows that its connection has closed.
  pb::ToWorker probe;
  probe.mutable_probe();
  for (auto& [worker, member] : registry_.members()) {
    if (join.first() == 0
            ? registry_.full()
            : worker < join.first() + join.count() && join.first() < worker + member.count) {
      member.send(socket_, probe);
    }
  }
  free_lost_places();
  if (const WorkerId lost = has_started_ ? registry_.lost_worker(join.first()) : 0) {
    throw InputError(
        fmt::format("the worker of agent {} was lost after the run had begun, and a run takes no "
                    "worker back; start the world again. To test a restart, use a crash fault",
                    lost));
  }
  return registry_.admit(join, identity, host);
}

WorkerRecord* Admission::admit(const pb::Join& join, const std::string& identity) {
  pb::ToWorker frame;
  WorkerRecord* member = nullptr;
  try {
    member = &find_place(join, identity);
  } catch (const InputError& refusal) {
    frame.mutable_refusal()->set_reason(refusal.what());
    socket_.send(frame, identity);
    return nullptr;
  }
  reserve_descriptors(PeerPort::descriptors_for(registry_.members().size()), "these workers need");
  if (is_by_hand_ && join.own_controller() &&
      !runs_what_is_named(world_.scenario(), *member, join)) {
    world_.account().mark_irreproducible(fmt::format(
        "{} brought a controller that the scenario does not name", watchdog_.name(member->first)));
  }
  *frame.mutable_welcome() = welcome_for(*member, world_, run_);
  member->send(socket_, frame);
  watchdog_.note_progress();
  return member;
}

} // namespace covey
