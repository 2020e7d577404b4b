#include <cmath>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class BurstLoss final : public DropFault {
public:
  BurstLoss()
      : DropFault(Scope::message, Cause::burst_loss,
                  {.help = "Each direction of a link turns bad with chance `p` a step, for "
                           "`length` steps on average",
                   .needs_p = true,
                   .hunted_by_default = true}) {}

  // A link that flips at every step would take its whole history to tell its state.
  std::string_view problem(const Fault& fault) const override {
    return fault.p + 1 / fault[length_] <= 1.999
               ? ""
               : "alternates at every step and has no bursts; lower p or raise length";
  }

  bool is_inert(const Fault& fault) const override {
    return fault.p == 0 && fault[good_loss_] == 0;
  }

  // The first word of a step's draw decides the link's state, so the loss is drawn here, by the
  // second.
  double chance(const Fault& fault, const Draws& draws, const MessageId& message) const override {
    const auto [from, to, step, number, copy] = message;
    const double loss = fault[in_burst(draws, fault, step, from, to) ? bad_loss_ : good_loss_];
    return to_unit(draws.block(for_message(fault.key(step, from, to), number)).second) < loss ? 1
                                                                                              : 0;
  }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    fault.set(length_, 1 + generator.random().scale(31));
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    if (fault[length_] > 2) {
      candidates.push_back(fault.with(length_, std::max(std::floor(fault[length_] / 2), 2.0)));
    }
  }

  void make_certain(Fault& fault) const override {
    fault.p = 1;
    fault.set(length_, std::max(fault[length_], 2.0));
  }

private:
  // Whether a Gilbert-Elliott link is in its bad state. A step's draw either fixes the state or
  // ties it to the step before, so looking back to the last fixing draw needs no memory per link.
  bool in_burst(const Draws& draws, const Fault& fault, Step step, AgentId from, AgentId to) const {
    const double enter = fault.p;
    const double stay = 1 - 1 / fault[length_];
    bool inverted = false;
    for (Step at = step + 1; enter > 0 && at > fault.from.step; --at) {
      const double draw = to_unit(draws.block(fault.key(at - 1, from, to)).first);
      const bool bad_after_good = draw < enter;
      const bool bad_after_bad = draw < stay;
      if (bad_after_good == bad_after_bad) {
        return bad_after_good != inverted;
      }
      inverted = inverted != bad_after_good;
    }
    return inverted; // Links are good before the fault begins.
  }

  FaultSetting length_ = declare({.name = "length",
                                  .low = 1,
                                  .high = limits::burst_steps,
                                  .example = "4",
                                  .help = "The mean length of a burst, in steps",
                                  .unit = FaultKey::Unit::steps});
  FaultSetting bad_loss_ = declare({.name = "bad_loss",
                                    .type = FaultKey::Type::chance,
                                    .fallback = 1,
                                    .help = "The chance of a loss during a burst"});
  FaultSetting good_loss_ = declare({.name = "good_loss",
                                     .type = FaultKey::Type::chance,
                                     .fallback = 0,
                                     .help = "The chance of a loss between bursts"});
};

} // namespace

std::unique_ptr<FaultKind> make_burst_loss_kind() { return std::make_unique<BurstLoss>(); }

} // namespace covey
