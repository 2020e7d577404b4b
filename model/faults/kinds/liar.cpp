#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Liar final : public ForgeFault {
public:
  Liar()
      : ForgeFault({.help = "The agent sends a fixed value, even if its controller is silent",
                    .may_bypass_walls = true}) {}

  Payload forge(const Fault& fault, const Payload* said, std::size_t features) const override {
    Payload lie = said != nullptr ? *said : Payload{};
    lie.values.assign(lie.values.empty() ? features : lie.values.size(), fault[value_]);
    return lie;
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    fault.set(value_, generator.draw_value());
  }

  std::string fate(const Fault& fault) const override {
    return fmt::format("changed to {}", fault[value_]);
  }

private:
  FaultSetting value_ =
      declare({.name = "value", .example = "0.5", .help = "What takes the place of each value"});
};

} // namespace

std::unique_ptr<FaultKind> make_liar_kind() { return std::make_unique<Liar>(); }

} // namespace covey
