#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Loss final : public DropFault {
public:
  Loss()
      : DropFault(Scope::message, Cause::loss,
                  {.help = "A message is lost", .needs_p = true, .hunted_by_default = true}) {}
};

} // namespace

std::unique_ptr<FaultKind> make_loss_kind() { return std::make_unique<Loss>(); }

} // namespace covey
