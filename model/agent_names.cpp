#include "model/agent_names.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "model/limits.hpp"
#include "model/link/addresses.hpp"
#include "model/services.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {

const AgentNames::Group* AgentNames::group_of(AgentId id) const {
  const auto group =
      std::ranges::lower_bound(groups_, id, {}, [](const Group& each) { return each.agents.last; });
  return group != groups_.end() && group->agents.first <= id ? &*group : nullptr;
}

std::string AgentNames::name(AgentId id) const {
  return group_of(id) != nullptr ? group_of(id)->member(id) : "";
}

std::string AgentNames::text(AgentId id) const {
  return group_of(id) != nullptr ? name(id) : fmt::format("agent {}", id);
}

std::string AgentNames::host(AgentId id) const {
  return group_of(id) != nullptr ? name(id) : host_name_of(id);
}

std::string AgentNames::service(AgentId id, std::uint32_t process) const {
  const Group* group = group_of(id);
  return group != nullptr && !is_probe(process) && service_of(process) < group->services.size()
             ? group->services[service_of(process)]
             : "";
}

AgentSet AgentNames::pieces(const AgentSet& set) const {
  AgentSet parts;
  for (const AgentRange range : set) {
    parts.push_back({range.first, range.first});
    for (AgentId id = range.first + 1; id <= range.last; ++id) {
      group_of(id) == group_of(id - 1) ? static_cast<void>(++parts.back().last)
                                       : parts.push_back({id, id});
    }
  }
  return parts;
}

std::string AgentNames::text(const AgentSet& set) const {
  const AgentSet ranges = pieces(set);
  const bool has_names = std::ranges::any_of(
      ranges, [&](AgentRange range) { return group_of(range.first) != nullptr; });
  const auto one = [&](AgentId id) { return has_names ? text(id) : fmt::to_string(id); };
  std::vector<std::string> parts;
  for (const AgentRange range : ranges) {
    parts.push_back(one(range.first) +
                    (range.last > range.first + 1 ? " to " + one(range.last) : ""));
    if (range.last == range.first + 1) {
      parts.push_back(one(range.last));
    }
  }
  return (has_names                              ? ""
          : set.front().first == set.back().last ? "agent "
                                                 : "agents ") +
         listed(parts);
}

std::vector<std::string> AgentNames::words(const AgentSet& set) const {
  std::vector<std::string> all;
  for (const AgentRange range : pieces(set)) {
    const Group* group = group_of(range.first);
    if (group == nullptr) {
      all.push_back(range.first == range.last ? fmt::to_string(range.first)
                                              : fmt::format("{}..{}", range.first, range.last));
    } else {
      all.push_back(group->agents == range ? group->name
                    : range.first == range.last
                        ? group->member(range.first)
                        : group->member(range.first) + ".." + group->member(range.last));
    }
  }
  return all;
}

std::optional<AgentRange> AgentNames::find(std::string_view name) const {
  if (const auto group = std::ranges::find(groups_, name, &Group::name); group != groups_.end()) {
    return group->agents;
  }
  const std::string_view stem = name.substr(0, name.rfind('-'));
  const auto group = std::ranges::find(groups_, stem, &Group::name);
  const std::uint64_t number =
      stem == name ? 0 : parse_whole(name.substr(stem.size() + 1)).value_or(0);
  const AgentRange among = stem == "agent"          ? AgentRange{1, limits::agents}
                           : group != groups_.end() ? group->agents
                                                    : AgentRange{1, 0};
  if (number < 1 || number > among.last + 1 - among.first) {
    return std::nullopt;
  }
  const auto id = static_cast<AgentId>(among.first + number - 1);
  return AgentRange{id, id};
}

std::string AgentNames::in_error(const std::string& error) const {
  constexpr std::string_view start = "agent ";
  const std::size_t end =
      std::min(error.find_first_not_of("0123456789", start.size()), error.size());
  const std::uint64_t id =
      error.starts_with(start)
          ? parse_whole(error.substr(start.size(), end - start.size())).value_or(0)
          : 0;
  return id > 0 && id <= limits::agents ? text(static_cast<AgentId>(id)) + error.substr(end)
                                        : error;
}

} // namespace covey
