#pragma once

#include <string>

#include "model/scenario.hpp"

namespace covey {

/// The parts of a fault's sentence that do not depend on its kind.
class SentenceParts {
public:
  /// `fault` must outlive this. `victims`, if they are known, name what it hit, as in "the UDP
  /// datagram from agent 2 to port 7946 of agent 1 at 3.214 s was".
  SentenceParts(const Fault& fault, const Scenario& scenario, std::string victims = "")
      : fault_(fault), agents_(scenario.agent_count()), names_(scenario.names()),
        has_state_(!scenario.features.empty()), step_length_(scenario.spoken_step_length()),
        victims_(std::move(victims)) {}

  /// False in a scenario without features.
  bool has_state() const { return has_state_; }

  /// As in "agents 1 and 3" or "every agent".
  std::string agents() const;

  /// As in " on wlan", if it names a network.
  std::string on_network() const {
    return fault_.network.id == 0 ? "" : " on " + fault_.network.name;
  }

  /// "some " if the fault hits by chance.
  std::string_view some() const { return fault_.p < 1 ? "some " : ""; }

  /// As in "step 3", or with robots "0.300 s".
  std::string moment(Step step) const;

  /// For an outage: as in "at step 3", or what `victims` says of the event that began it.
  std::string start() const {
    return victims_.empty() ? "at " + moment(fault_.from.step) : victims_;
  }
  /// As in "at steps 3 to 7".
  std::string when() const;

  /// As in "some messages from agent 2 were `fate` at step 4".
  std::string messages_were(std::string_view fate) const;

private:
  std::string which_links() const;

  /// As in "agents 1 and 3", or `all` for the whole swarm.
  std::string agents_text(const AgentSet& set, std::string_view all) const;

  const Fault& fault_;
  std::uint32_t agents_;
  AgentNames names_;
  bool has_state_;
  Time step_length_; ///< 0 without robots.
  std::string victims_;
};

/// As in "3 steps", or "300ms" for a fault that counts in time.
std::string length_text(const Fault& fault, double steps);

} // namespace covey
