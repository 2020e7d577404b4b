#include "network/roster.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "network/codec.hpp"
#include "network/endpoint.hpp"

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

Member& Roster::admit(const pb::Join& join, const std::string& identity) {
  if (join.protocol() != protocol_version) {
    throw InputError(fmt::format("it speaks protocol version {}, and the world version {}; use the "
                                 "same release of Covey for both",
                                 join.protocol(), protocol_version));
  }
  const std::optional<Endpoint> address = Endpoint::parse(join.endpoint());
  if (!join.endpoint().starts_with("inproc://") &&
      (!address || address->any_host() || address->port == "*")) {
    throw InputError(
        "it gave no endpoint that other workers can dial, such as tcp://10.0.0.2:7001");
  }
  const AgentId first = find_room(join);
  std::fill_n(hosts_.begin() + first - 1, join.count(), first);
  vacant_ -= join.count();
  Member& member = members_[first];
  member = {first, join.count(), identity, address ? address->str() : join.endpoint(), ++lives_};
  by_identity_[identity] = &member;
  return member;
}

void Roster::suspend(WorkerId worker) {
  by_identity_.erase(members_.at(worker).identity);
  members_.erase(worker);
}

bool Roster::recall(AgentId id) {
  WorkerId& host = hosts_[id - 1];
  if (members_.contains(host)) {
    return false;
  }
  host = 0;
  ++vacant_;
  return true;
}

Member* Roster::find(const std::string& identity) {
  const auto found = by_identity_.find(identity);
  return found == by_identity_.end() ? nullptr : found->second;
}

const Member* Roster::find(WorkerId worker) const {
  const auto found = members_.find(worker);
  return found == members_.end() ? nullptr : &found->second;
}

std::vector<AgentId> Roster::vacancies() const {
  std::vector<AgentId> ids;
  for (AgentId id = 1; id <= hosts_.size(); ++id) {
    if (hosts_[id - 1] == 0) {
      ids.push_back(id);
    }
  }
  return ids;
}

AgentId Roster::find_room(const pb::Join& join) const {
  if (full()) {
    throw InputError(fmt::format("all {} agents of the scenario have joined; raise agents.count to "
                                 "have more",
                                 hosts_.size()));
  }
  const std::size_t skipped = join.first() == 0 ? 0 : join.first() - 1;
  if (join.count() > 0 && join.count() <= vacant_ && skipped < hosts_.size()) {
    const auto from = hosts_.begin() + static_cast<std::ptrdiff_t>(skipped);
    const auto room = std::search_n(from, hosts_.end(), join.count(), WorkerId{0});
    if (room != hosts_.end() && (join.first() == 0 || room == from)) {
      return static_cast<AgentId>(room - hosts_.begin() + 1);
    }
  }
  throw InputError(fmt::format("it asks for {} in a row{}, and the world waits only for {}; change "
                               "--count or --first",
                               join.count(),
                               join.first() == 0 ? "" : fmt::format(" from agent {}", join.first()),
                               name_agents(vacancies())));
}

} // namespace covey
