#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Jam final : public DropFault {
public:
  Jam()
      : DropFault(Scope::link, Cause::jam,
                  {.help = "Nothing passes from or to an agent in a region",
                   .needs_region = true,
                   .hunted_by_default = true,
                   .hunted_with_certainty = true,
                   .aimed_share = 0,
                   .acts_on_the_air = true}) {}

  void draw_target(FaultGenerator& generator, Fault& fault) const override {
    fault.target.region = generator.draw_region();
  }

  std::string fate(const Fault& /*fault*/) const override { return "jammed"; }
};

} // namespace

std::unique_ptr<FaultKind> make_jam_kind() { return std::make_unique<Jam>(); }

} // namespace covey
