#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class FalsePositive final : public SensorFault {
public:
  FalsePositive()
      : SensorFault({.help = "A reading away from the feature",
                     .needs_p = true,
                     .may_bypass_walls = true}) {
    declare_feature();
  }

  bool invents() const override { return true; }

  std::optional<double> reading(const Fault& fault, double truth) const override {
    return fault.given(value_).value_or(truth);
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    fault.set(value_, generator.draw_value());
  }

  std::string sentence(const Fault& /*fault*/, const SentenceParts& parts) const override {
    return fmt::format("{} got {}false readings {}", parts.agents(), parts.some(), parts.when());
  }

private:
  FaultSetting value_ =
      declare({.name = "value", .help = "What is read; by default the feature's value"});
};

} // namespace

std::unique_ptr<FaultKind> make_false_positive_kind() { return std::make_unique<FalsePositive>(); }

} // namespace covey
