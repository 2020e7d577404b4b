#pragma once

#include "config/keys/key.hpp"

namespace covey {

inline constexpr std::uint32_t failure_note_version = 1;

/// The key `failure` of a saved failure: what `covey retest` and a campaign need to know of it.
struct FailureNote {
  /// What one of its faults did.
  struct Effect {
    std::vector<std::string> hit; ///< As in "UDP datagram on port 7000".
    bool is_idle = false;         ///< It hit nothing.
    std::optional<Duration> from; ///< These two, if the fault names events.
    std::optional<Duration> until;
  };

  std::uint32_t version = failure_note_version;
  std::string id;
  std::string property; ///< As in `Violation`.
  bool is_shrunk = false;
  std::vector<Effect> effects; ///< One for each fault, or none.
};

const Section<FailureNote>& failure_note_keys();

/// Whether it could be one, and so is safe as a file's name.
bool is_failure_id(std::string_view text);

} // namespace covey
