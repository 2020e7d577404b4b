#pragma once

#include "studies/hunt/trial_executor.hpp"

namespace covey {

/// The messages and frames that one fault has hit.
struct Victims {
  struct One {
    AgentId from = 0;
    AgentId to = 0;
    Step step = 0;
    std::optional<Time> time;    ///< Of a frame.
    FixedText<40> noun;          ///< As in "UDP datagram", or a body's type.
    std::uint16_t from_port = 0; ///< One of the two is given: that of the service.
    std::uint16_t to_port = 0;
  };

  std::uint32_t count = 0;
  std::array<One, 48> first;

  bool are_all_known() const { return count > 0 && count <= first.size(); }
  std::span<const One> known() const {
    return {first.data(), std::min<std::size_t>(count, first.size())};
  }
};

/// Runs a trial, and gives the victims of each of its faults. Those of a fault that holds or copies
/// by chance are all that it could have hit.
std::vector<Victims> find_victims(TrialExecutor& executor, const Trial& trial);

/// As `SentenceParts` takes them; empty where the fault's own words say as much.
std::string victims_text(const Victims& victims, const Fault& fault, const AgentNames& names);

} // namespace covey
