#include "model/faults/stages.hpp"

namespace covey {
namespace {

class Reorder final : public TransitFault {
public:
  Reorder()
      : TransitFault({.help = "A message is held, so that later ones overtake it",
                      .needs_p = true,
                      .hunted_by_default = true,
                      .aimed_share = 0.4}) {}

  bool apply(const Fault& fault, Transit& message) const override {
    const std::int64_t most = std::max<std::int64_t>(message.ticks(fault[steps_]), fewest_steps);
    message.due += static_cast<std::uint64_t>(message.pick(fewest_steps, most));
    return true;
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    fault.set(steps_, 1 + generator.random().scale(generator.longest_hold()));
  }

  Step longest_hold(const Fault& fault) const override {
    return std::max(fault.whole(steps_), fewest_steps);
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    for (const Step steps : shorter_holds(fewest_steps, fault.whole(steps_))) {
      candidates.push_back(fault.with(steps_, steps));
    }
  }

  std::string fate(const Fault& fault) const override {
    return (fault[steps_] > fewest_steps || fault.step_length != Time{} ? "held back for up to "
                                                                        : "held back for ") +
           length_text(fault, fault[steps_]);
  }

private:
  /// Held for one step only, it would share an inbox with its successor and still come first.
  static constexpr Step fewest_steps = 2;

  FaultSetting steps_ = declare({.name = "steps",
                                 .type = FaultKey::Type::whole,
                                 .low = fewest_steps,
                                 .high = limits::delay_steps,
                                 .fallback = fewest_steps,
                                 .help = "The longest hold, in steps",
                                 .unit = FaultKey::Unit::steps,
                                 .other_name = "time"});
};

} // namespace

std::unique_ptr<FaultKind> make_reorder_kind() { return std::make_unique<Reorder>(); }

} // namespace covey
