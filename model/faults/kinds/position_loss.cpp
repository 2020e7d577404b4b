#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class PositionLoss final : public PositionFault {
public:
  PositionLoss()
      : PositionFault({.help = "A robot's sensors give no position",
                       .hunted_by_default = true,
                       .hunted_with_certainty = true}) {}

  std::optional<Point> sensed(const Fault& /*fault*/, Point /*position*/, const Draws& /*draws*/,
                              DrawKey /*key*/) const override {
    return std::nullopt;
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    return fmt::format("{} {}had no position {}", parts.agents(), fault.p < 1 ? "at times " : "",
                       parts.when());
  }
};

} // namespace

std::unique_ptr<FaultKind> make_position_loss_kind() { return std::make_unique<PositionLoss>(); }

} // namespace covey
