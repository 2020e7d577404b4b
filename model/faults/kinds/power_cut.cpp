#include "model/faults/stages.hpp"
#include <fmt/format.h>

namespace covey {
namespace {

class PowerCut final : public OutageFault {
public:
  PowerCut()
      : OutageFault({.help = "A crash in which a robot may lose what it has not synced to its disk",
                     .hunted_with_certainty = true,
                     .aimed_share = 2.5,
                     .may_bypass_walls = true,
                     .cuts_power = true}) {}

  Status status() const override { return Status::down; }
  bool loses_state(const Fault& /*fault*/) const override { return true; }
  bool loses_all_unsynced(const Fault& fault) const override { return fault[unsynced_] == lost; }
  std::uint32_t disk_draw(const Fault& fault) const override { return fault.whole(draw_); }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    if (generator.random().chance(0.25)) {
      fault.set(unsynced_, lost);
    } else {
      fault.set(draw_, generator.random().between(0, 9999));
    }
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    if (!loses_all_unsynced(fault)) {
      candidates.push_back(fault.with(unsynced_, lost).with(draw_, 0));
    }
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    return fmt::format(
        "{} lost power {}{}", parts.agents(), parts.start(),
        fault.until.step == never ? "" : " and restarted at " + parts.moment(fault.until.step));
  }

private:
  static constexpr double lost = 1;

  FaultSetting unsynced_ =
      declare({.name = "unsynced",
               .type = FaultKey::Type::word,
               .words = {"drawn", "lost"},
               .fallback = 0,
               .help = "Whether a drawn part of what was not synced is kept, or none",
               .omit_default = true});
  FaultSetting draw_ = declare({.name = "draw",
                                .type = FaultKey::Type::whole,
                                .fallback = 0,
                                .help = "Another number keeps another part",
                                .omit_default = true});
};

} // namespace

std::unique_ptr<FaultKind> make_power_cut_kind() { return std::make_unique<PowerCut>(); }

} // namespace covey
