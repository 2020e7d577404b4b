#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class LinkDown final : public NetworkFault {
public:
  LinkDown()
      : NetworkFault({.help = "An agent's interface loses its carrier",
                      .hunted_by_default = true,
                      .hunted_with_certainty = true}) {}

  void apply(const Fault& /*fault*/, Port& port) const override { port.has_carrier = false; }

  std::string sentence(const Fault& /*fault*/, const SentenceParts& parts) const override {
    return fmt::format("{} had no carrier{} {}", parts.agents(), parts.on_network(), parts.when());
  }
};

} // namespace

std::unique_ptr<FaultKind> make_link_down_kind() { return std::make_unique<LinkDown>(); }

} // namespace covey
