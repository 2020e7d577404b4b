#pragma once

#include <string>

#include "model/scenario.hpp"

namespace covey {

/// The parts of a fault's sentence that do not depend on its kind.
class SentenceParts {
public:
  /// `fault` must outlive this.
  SentenceParts(const Fault& fault, const Scenario& scenario)
      : fault_(fault), agents_(scenario.agent_count()), has_state_(!scenario.features.empty()) {}

  /// False in a scenario without features.
  bool has_state() const { return has_state_; }

  /// As in "agents 1 and 3" or "every agent".
  std::string agents() const;

  /// "some " if the fault hits by chance.
  std::string_view some() const { return fault_.p < 1 ? "some " : ""; }

  /// As in "at steps 3 to 7".
  std::string when() const;

  /// As in "some messages from agent 2 were `fate` at step 4".
  std::string messages_were(std::string_view fate) const;

private:
  std::string which_links() const;

  const Fault& fault_;
  std::uint32_t agents_;
  bool has_state_;
};

} // namespace covey
