#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Duplicate final : public TransitFault {
public:
  Duplicate()
      : TransitFault(
            {.help = "A message gets a second copy", .needs_p = true, .hunted_by_default = true}) {}

  bool apply(const Fault& /*fault*/, Transit& message) const override {
    message.duplicate = message.is_original();
    return message.duplicate;
  }

  std::string fate(const Fault& /*fault*/) const override { return "duplicated"; }
};

} // namespace

std::unique_ptr<FaultKind> make_duplicate_kind() { return std::make_unique<Duplicate>(); }

} // namespace covey
