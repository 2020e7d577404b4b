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
  Unsynced unsynced(const Fault& fault) const override {
    return static_cast<Unsynced>(fault.whole(unsynced_));
  }
  void set_unsynced(Fault& fault, Unsynced fate) const override {
    fault.set(unsynced_, static_cast<double>(fate));
    fault.set(draw_, 0);
  }
  std::uint32_t disk_draw(const Fault& fault) const override { return fault.whole(draw_); }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    if (generator.random().chance(0.4)) {
      fault.set(unsynced_, generator.random().between(1, 3));
    } else {
      fault.set(draw_, generator.random().between(0, 9999));
    }
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    for (const Unsynced fate : {Unsynced::kept, Unsynced::lost, Unsynced::data_lost}) {
      if (unsynced(fault) == Unsynced::drawn) {
        set_unsynced(candidates.emplace_back(fault), fate);
      }
    }
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    return fmt::format(
        "{} lost power {}{}", parts.agents(), parts.start(),
        fault.until.step == never ? "" : " and restarted at " + parts.moment(fault.until.step));
  }

private:
  FaultSetting unsynced_ = declare(
      {.name = "unsynced",
       .type = FaultKey::Type::word,
       .words = {"drawn", "kept", "lost", "data_lost"},
       .fallback = 0,
       .help = "What was not synced: a drawn part is kept, all, nothing, or only the files' names",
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
