#include "network/world/worker_registry.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "network/codec.hpp"
#include "network/endpoint.hpp"
#include "network/keys.hpp"
#include "util/errors.hpp"

namespace covey {

std::string name_agents(std::span<const AgentId> ids) {
  constexpr int most_ranges = 8;
  std::string text = ids.size() == 1 ? "agent " : "agents ";
  int ranges = 0;
  for (std::size_t begin = 0, end = 0; begin < ids.size(); begin = ++end) {
    if (ranges++ == most_ranges) {
      return text + fmt::format(" and {} more", ids.size() - begin);
    }
    while (end + 1 < ids.size() && ids[end + 1] == ids[end] + 1) {
      ++end;
    }
    text += fmt::format("{}{}", begin == 0 ? "" : ", ", ids[begin]);
    text += end == begin ? "" : fmt::format("..{}", ids[end]);
  }
  return text;
}

WorkerRecord& WorkerRegistry::admit(const pb::Join& join, const std::string& identity,
                                    const std::string& host) {
  if (const WorkerRecord* known = find(identity)) {
    throw InputError(
        fmt::format("this connection has joined already, from agent {}; each worker needs its own",
                    known->first));
  }
  if (join.protocol() != protocol_version) {
    throw InputError(fmt::format("it speaks protocol version {}, and the world version {}; use the "
                                 "same release of Covey for both",
                                 join.protocol(), protocol_version));
  }
  std::optional<Endpoint> address = Endpoint::parse(join.endpoint());
  if (address && address->any_host() && !host.empty()) {
    address->host = host;
  }
  if (!join.endpoint().starts_with("inproc://") &&
      (!address || address->any_host() || address->port == "*")) {
    throw InputError(
        "it gave no endpoint that other workers can dial, such as tcp://10.0.0.2:7001");
  }
  const AgentId first = find_room(join);
  std::fill_n(hosts_.begin() + first - 1, join.count(), first);
  vacant_ -= join.count();
  WorkerRecord& member = members_[first];
  member = {first,    join.count(), identity, address ? address->str() : join.endpoint(),
            ++lives_, make_seal()};
  by_identity_[identity] = &member;
  return member;
}

void WorkerRegistry::expect_report(WorkerRecord& member, Step step) {
  member.owes = step;
  ++reports_owed_;
}

void WorkerRegistry::note_report(WorkerRecord& member) {
  member.owes.reset();
  member.starting.clear();
  member.waits_for.clear();
  --reports_owed_;
}

void WorkerRegistry::suspend(WorkerId worker) {
  if (const WorkerRecord* member = find(worker)) {
    reports_owed_ -= member->owes ? 1 : 0;
    by_identity_[member->identity] = nullptr;
    members_.erase(worker);
  }
}

bool WorkerRegistry::recall(AgentId id) {
  WorkerId& host = hosts_[id - 1];
  if (host == 0 || members_.contains(host)) {
    return false;
  }
  host = 0;
  ++vacant_;
  return true;
}

WorkerId WorkerRegistry::lost_worker(AgentId id) const {
  for (const WorkerId host : id - 1 < hosts_.size() ? hosts().subspan(id - 1, 1) : hosts()) {
    if (const WorkerRecord* member = find(host); member == nullptr || member->disconnected) {
      return host;
    }
  }
  return 0;
}

WorkerRecord* WorkerRegistry::find(const std::string& identity) {
  const auto found = by_identity_.find(identity);
  return found == by_identity_.end() ? nullptr : found->second;
}

const WorkerRecord* WorkerRegistry::find(WorkerId worker) const {
  const auto found = members_.find(worker);
  return found == members_.end() ? nullptr : &found->second;
}

std::vector<AgentId> WorkerRegistry::vacancies() const {
  std::vector<AgentId> ids;
  for (AgentId id = 1; id <= hosts_.size(); ++id) {
    if (hosts_[id - 1] == 0) {
      ids.push_back(id);
    }
  }
  return ids;
}

AgentId WorkerRegistry::find_row(const pb::Join& join, std::optional<bool> needs_program) const {
  const std::uint32_t count = join.count();
  const std::size_t last =
      join.has_among() ? std::min<std::size_t>(join.among().last(), hosts_.size()) : hosts_.size();
  std::uint32_t row = 0;
  for (AgentId id = std::max(join.among().first(), 1U); id <= last && count > 0; ++id) {
    const bool needs = needs_program_[id - 1];
    row = hosts_[id - 1] == 0 && needs_program.value_or(needs) == needs ? row + 1 : 0;
    if (row == count) {
      return id - count + 1;
    }
  }
  return 0;
}

AgentId WorkerRegistry::find_room(const pb::Join& join) const {
  if (const WorkerRecord* holder =
          join.first() - 1 < hosts_.size() ? find(hosts_[join.first() - 1]) : nullptr) {
    throw InputError(fmt::format("agent {} has a worker already, at {}; give each its own --first",
                                 join.first(), holder->endpoint));
  }
  if (full()) {
    throw InputError(fmt::format("all {} agents of the scenario have joined; raise agents.count to "
                                 "have more",
                                 hosts_.size()));
  }
  if (join.first() != 0) {
    const bool exist =
        join.count() > 0 && std::size_t{join.first()} - 1 + join.count() <= hosts_.size();
    if (exist && std::ranges::all_of(hosts().subspan(join.first() - 1, join.count()),
                                     [](WorkerId host) { return host == 0; })) {
      return join.first();
    }
  } else if (const AgentId first = find_row(join, join.own_controller())) {
    return first;
  } else if (const AgentId other = find_row(join, std::nullopt)) {
    if (join.own_controller()) {
      return other;
    }
    throw InputError(
        fmt::format("it asks for {} in a row, but among the free {} are some that run a "
                    "program; give the program after --, or ask only for the others",
                    join.count(), name_agents(vacancies())));
  }
  throw InputError(fmt::format("it asks for {} in a row{}, and the world waits only for {}; change "
                               "--count or --first",
                               join.count(),
                               join.first() == 0 ? "" : fmt::format(" from agent {}", join.first()),
                               name_agents(vacancies())));
}

} // namespace covey
