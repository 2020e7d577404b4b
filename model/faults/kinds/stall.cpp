#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Stall final : public ThreadFault {
public:
  Stall()
      : ThreadFault({.help = "A robot's threads must now and then wait for the processor",
                     .hunted_by_default = true,
                     .hunted_with_certainty = true,
                     .aimed_share = 0.7}) {}

  Waits waits(const Fault& fault) const override {
    return {fault[share_], fault[steps_], fault.whole(draw_)};
  }

  bool is_inert(const Fault& fault) const override { return fault.p == 0 || fault[share_] == 0; }

  // Short stalls only change the order. Long ones let timers and frames come between two calls.
  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    RandomStream& random = generator.random();
    fault.set(steps_, random.scale(200) / 100.0);
    fault.set(share_, random.scale(50) / 100.0);
    fault.set(draw_, random.between(0, 9999));
  }

  Step longest_hold(const Fault& fault) const override { return fault.whole(steps_); }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    for (const FaultSetting setting : {share_, steps_}) {
      for (const double part : {0.2, 0.5}) {
        if (const double less = std::floor(fault[setting] * part * 100) / 100; less > 0) {
          candidates.push_back(fault.with(setting, less));
        }
      }
    }
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    return fmt::format("threads of {} were stalled for up to {} {}", parts.agents(),
                       length_text(fault, fault[steps_]), parts.when());
  }

private:
  FaultSetting steps_ = declare({.name = "steps",
                                 .type = FaultKey::Type::whole,
                                 .low = 1,
                                 .high = limits::delay_steps,
                                 .example = "1",
                                 .help = "The longest stall, in steps",
                                 .unit = FaultKey::Unit::steps,
                                 .other_name = "time"});
  FaultSetting share_ =
      declare({.name = "share",
               .type = FaultKey::Type::chance,
               .fallback = 0.2,
               .help = "The chance that a thread is stalled when its turn comes"});
  FaultSetting draw_ = declare({.name = "draw",
                                .type = FaultKey::Type::whole,
                                .low = 0,
                                .high = 1e9,
                                .fallback = 0,
                                .help = "Another number stalls other threads",
                                .omit_default = true});
};

} // namespace

std::unique_ptr<FaultKind> make_stall_kind() { return std::make_unique<Stall>(); }

} // namespace covey
