#include <fmt/core.h>

#include "model/faults/stages.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

class PositionError final : public PositionFault {
public:
  PositionError()
      : PositionFault(
            {.help = "A robot's sensors give a wrong position", .hunted_with_certainty = true}) {}

  std::optional<Point> sensed(const Fault& fault, Point position, const Draws& draws,
                              DrawKey key) const override {
    Xyz noise{};
    for (double& part : noise) {
      ++key.object;
      part = fault[noise_] > 0 ? fault[noise_] * draws.normal(key) : 0;
    }
    return position + offset_of(fault) + point_of(noise);
  }

  bool is_inert(const Fault& fault) const override {
    return fault.p == 0 || (offset_of(fault) == Point{} && fault[noise_] == 0);
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    RandomStream& random = generator.random();
    for (const FaultSetting axis : {x_, y_}) {
      const double sign = random.chance(0.5) ? 1 : -1;
      fault.set(axis, sign * random.scale(20));
    }
    fault.set(noise_, random.chance(0.5) ? 0 : random.scale(10) / 2.0);
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    for (const FaultSetting setting : {noise_, z_, y_, x_}) {
      if (fault[setting] != 0 && !is_inert(fault.with(setting, 0))) {
        candidates.push_back(fault.with(setting, 0));
      }
      if (std::abs(fault[setting]) >= 2) {
        candidates.push_back(fault.with(setting, std::trunc(fault[setting] / 2)));
      }
    }
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    std::vector<std::string> ways;
    if (offset_of(fault) != Point{} || fault[noise_] == 0) {
      ways.push_back(fmt::format("was off by {} m", point_text(offset_of(fault))));
    }
    if (fault[noise_] > 0) {
      ways.push_back(fmt::format("had {:g} m of noise", fault[noise_]));
    }
    return fmt::format("the sensed position of {} {} {}", parts.agents(), listed(ways),
                       parts.when());
  }

private:
  static constexpr double most_metres = 1e6;

  Point offset_of(const Fault& fault) const { return {fault[x_], fault[y_], fault[z_]}; }

  FaultSetting declare_part(std::string_view name) {
    return declare({.name = name,
                    .low = -most_metres,
                    .high = most_metres,
                    .fallback = 0,
                    .part_of = "offset"});
  }

  FaultSetting x_ = declare({.name = "offset",
                             .type = FaultKey::Type::vector,
                             .low = -most_metres,
                             .high = most_metres,
                             .fallback = 0,
                             .help = "What is added to it, as [x, y, z] in metres"});
  FaultSetting y_ = declare_part("offset_y");
  FaultSetting z_ = declare_part("offset_z");
  FaultSetting noise_ =
      declare({.name = "noise",
               .low = 0,
               .high = most_metres,
               .fallback = 0,
               .help = "The standard deviation on each axis, in metres, drawn at each step",
               .unit = FaultKey::Unit::metres});
};

} // namespace

std::unique_ptr<FaultKind> make_position_error_kind() { return std::make_unique<PositionError>(); }

} // namespace covey
