#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/faults/fault.hpp"

namespace covey {

/// What a swarm's agents are called. The members of a group "agv" are agv-1, agv-2 and so on, and
/// the only member of one has the group's own name.
class AgentNames {
public:
  struct Group {
    std::string name;
    AgentRange agents;
    std::vector<std::string> services; ///< Of each robot, unless the robot's own name says it all.

    std::string member(AgentId id) const {
      return agents.first == agents.last ? name
                                         : name + "-" + std::to_string(id - agents.first + 1);
    }
  };

  /// Groups come in the order of their agents.
  void add(Group group) { groups_.push_back(std::move(group)); }
  const std::vector<Group>& groups() const { return groups_; }

  /// Empty if its group has no name.
  std::string name(AgentId id) const;

  /// For a sentence: its name, or as in "agent 3".
  std::string text(AgentId id) const;

  /// For a host or a file: its name, or as in "agent-3".
  std::string host(AgentId id) const;

  /// The service that a process of its robot is of. Empty if that needs no name.
  std::string service(AgentId id, std::uint32_t process) const;

  /// As in "agents 1 and 3", or "broker and agv-1 to agv-3". The set must not be empty.
  std::string text(const AgentSet& set) const;

  /// The same agents as a scenario would list them: by names, and by numbers where there is none.
  std::vector<std::string> words(const AgentSet& set) const;

  /// A group or a member, also as in "agent-3". That one may be beyond the swarm.
  std::optional<AgentRange> find(std::string_view name) const;

  /// Workers know only numbers. This renames the agent with which one's error begins.
  std::string in_error(const std::string& error) const;

private:
  const Group* group_of(AgentId id) const;

  /// The set in ranges that each lie in one group, or in none.
  AgentSet pieces(const AgentSet& set) const;

  std::vector<Group> groups_;
};

} // namespace covey
