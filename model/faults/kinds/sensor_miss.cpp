#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class SensorMiss final : public SensorFault {
public:
  SensorMiss() : SensorFault({.help = "No reading", .needs_p = true, .hunted_by_default = true}) {
    declare_feature();
  }

  std::optional<double> reading(const Fault& /*fault*/, double /*truth*/) const override {
    return std::nullopt;
  }

  std::string sentence(const Fault& /*fault*/, const SentenceParts& parts) const override {
    return fmt::format("{} missed {}readings {}", parts.agents(), parts.some(), parts.when());
  }
};

} // namespace

std::unique_ptr<FaultKind> make_sensor_miss_kind() { return std::make_unique<SensorMiss>(); }

} // namespace covey
