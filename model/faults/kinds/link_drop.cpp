#include "model/faults/stages.hpp"

namespace covey {
namespace {

class LinkDrop final : public DropFault {
public:
  LinkDrop()
      : DropFault(
            Scope::link, Cause::link_drop,
            {.help = "The link fails for a step", .needs_p = true, .hunted_by_default = true}) {}
};

} // namespace

std::unique_ptr<FaultKind> make_link_drop_kind() { return std::make_unique<LinkDrop>(); }

} // namespace covey
