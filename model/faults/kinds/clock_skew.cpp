#include <fmt/core.h>

#include "model/faults/stages.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

class ClockSkew final : public ClockFault {
public:
  ClockSkew()
      : ClockFault({.help = "A robot's clock is wrong, or runs fast or slow",
                    .hunted_with_certainty = true}) {}

  Skew skew(const Fault& fault) const override { return {fault[offset_], fault[drift_]}; }

  bool is_inert(const Fault& fault) const override {
    return fault.p == 0 || (fault[offset_] == 0 && fault[drift_] == 0);
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    RandomStream& random = generator.random();
    fault.set(offset_, (random.chance(0.5) ? 1.0 : -1.0) * random.scale(1000));
    fault.set(drift_,
              random.chance(0.5) ? 0 : (random.chance(0.5) ? 0.01 : -0.01) * random.scale(20));
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    if (fault[offset_] != 0 && fault[drift_] != 0) {
      candidates.insert(candidates.end(), {fault.with(drift_, 0), fault.with(offset_, 0)});
    }
    if (std::abs(fault[offset_]) >= 2) {
      candidates.push_back(fault.with(offset_, std::trunc(fault[offset_] / 2)));
    }
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    std::vector<std::string> ways;
    if (const double steps = std::abs(fault[offset_]); steps > 0) {
      ways.push_back(fmt::format("was {} {}",
                                 fault.step_length == Time{}
                                     ? fmt::format("{} steps", steps)
                                     : time_text(time_of(steps, fault.step_length)),
                                 fault[offset_] > 0 ? "ahead" : "behind"));
    }
    if (fault[drift_] != 0 || ways.empty()) {
      ways.push_back(fmt::format("ran {:.3g}% {}", 100 * std::abs(fault[drift_]),
                                 fault[drift_] > 0 ? "fast" : "slow"));
    }
    return fmt::format("the clock of {} {} {}", parts.agents(), listed(ways), parts.when());
  }

private:
  static constexpr double most_steps = 1e10;

  FaultSetting offset_ =
      declare({.name = "offset",
               .low = -most_steps,
               .high = most_steps,
               .fallback = 0,
               .help = "How far its date is ahead, as in 2s, or behind, as in -2s",
               .unit = FaultKey::Unit::steps});
  FaultSetting drift_ =
      declare({.name = "drift",
               .low = -0.9,
               .high = 1,
               .fallback = 0,
               .help = "What its clocks and timers gain in a second; 0.01 is 1% fast"});
};

} // namespace

std::unique_ptr<FaultKind> make_clock_skew_kind() { return std::make_unique<ClockSkew>(); }

} // namespace covey
