#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class SensorStuck final : public SensorFault {
public:
  SensorStuck() : SensorFault({.help = "A reading gives a fixed value"}) { declare_feature(); }

  std::optional<double> reading(const Fault& fault, double /*truth*/) const override {
    return fault[value_];
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    fault.set(value_, generator.draw_value());
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    return fmt::format("{} got {}readings stuck at {} {}", parts.agents(), parts.some(),
                       fault[value_], parts.when());
  }

private:
  FaultSetting value_ = declare({.name = "value", .example = "0.5", .help = "What is read"});
};

} // namespace

std::unique_ptr<FaultKind> make_sensor_stuck_kind() { return std::make_unique<SensorStuck>(); }

} // namespace covey
