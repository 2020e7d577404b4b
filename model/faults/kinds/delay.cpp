#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Delay final : public TransitFault {
public:
  Delay()
      : TransitFault(
            {.help = "A message arrives late", .hunted_by_default = true, .aimed_share = 1.5}) {}

  bool apply(const Fault& fault, Transit& message) const override {
    const std::int64_t mean = message.ticks(fault[steps_]);
    const std::int64_t jitter = message.ticks(fault[jitter_]);
    const std::int64_t hold = std::max<std::int64_t>(message.pick(mean - jitter, mean + jitter), 0);
    message.due += static_cast<std::uint64_t>(hold);
    return hold > 0;
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    RandomStream& random = generator.random();
    const Step most = random.scale(generator.longest_hold());
    const Step jitter = random.chance(0.5) ? random.between(0, most / 2) : 0;
    fault.set(steps_, most - jitter);
    fault.set(jitter_, jitter);
  }

  Step longest_hold(const Fault& fault) const override {
    return fault.whole(steps_) + fault.whole(jitter_);
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    const Step most = longest_hold(fault);
    for (const Step steps : shorter_holds(1, most)) {
      candidates.push_back(fault.with(steps_, steps).with(jitter_, 0));
    }
    if (fault[jitter_] > 0) {
      candidates.push_back(fault.with(steps_, most).with(jitter_, 0));
    }
  }

  std::string fate(const Fault& fault) const override {
    return (fault[jitter_] > 0 ? "delayed by up to " : "delayed by ") +
           length_text(fault, fault[steps_] + fault[jitter_]);
  }

private:
  FaultSetting steps_ = declare({.name = "steps",
                                 .type = FaultKey::Type::whole,
                                 .high = limits::delay_steps,
                                 .example = "2",
                                 .help = "How many steps late",
                                 .unit = FaultKey::Unit::steps,
                                 .other_name = "time"});
  FaultSetting jitter_ = declare({.name = "jitter",
                                  .type = FaultKey::Type::whole,
                                  .high = limits::delay_steps,
                                  .fallback = 0,
                                  .help = "Up to so many steps more or fewer, but never early",
                                  .unit = FaultKey::Unit::steps});
};

} // namespace

std::unique_ptr<FaultKind> make_delay_kind() { return std::make_unique<Delay>(); }

} // namespace covey
