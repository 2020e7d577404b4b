#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Pause final : public OutageFault {
public:
  Pause()
      : OutageFault({.help = "The agent freezes, and hears what was sent to it when it wakes",
                     .hunted_by_default = true,
                     .hunted_with_certainty = true,
                     .aimed_share = 0.5}) {}

  Status status() const override { return Status::paused; }

  std::string sentence(const Fault& /*fault*/, const SentenceParts& parts) const override {
    return fmt::format("{} stood paused {}", parts.agents(), parts.when());
  }
};

} // namespace

std::unique_ptr<FaultKind> make_pause_kind() { return std::make_unique<Pause>(); }

} // namespace covey
