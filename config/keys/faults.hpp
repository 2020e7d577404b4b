#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/yaml/value.hpp"
#include "model/scenario.hpp"

namespace covey {

/// The keys of one fault kind, beyond the window, the aim and `p`, which all of them take.
struct FaultSyntax {
  FaultKind kind{};
  std::vector<std::string_view> required;
  std::vector<std::string_view> optional;

  bool takes(std::string_view key) const;
};

const FaultSyntax& syntax_of(FaultKind kind);

/// Reads a kind's name.
FaultKind read_fault_kind(const Value& value);

/// Reads `A` or `A..B`, in a swarm of that size.
AgentRange read_agent_range(const Value& value, std::uint32_t agents);

/// Reads one fault for a scenario whose grid, features and agents are set. Throws `InputError`.
Fault read_fault(const Value& value, const Scenario& scenario);

} // namespace covey
