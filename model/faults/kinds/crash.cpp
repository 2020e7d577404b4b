#include <fmt/core.h>

#include "model/faults/stages.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

class Crash final : public OutageFault {
public:
  Crash()
      : OutageFault(
            {.help = "The agent stops and is no one's peer. At `until` its controller starts anew",
             .hunted_by_default = true,
             .hunted_with_certainty = true,
             .aimed_share = 2.5,
             .may_bypass_walls = true}) {}

  Status status() const override { return Status::down; }

  bool loses_state(const Fault& fault) const override { return fault[state_] == lost; }

  bool loses_disk(const Fault& fault) const override { return fault[disk_] == lost; }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    fault.set(state_, generator.random().chance(0.5) ? kept : lost);
  }

  void shrink_settings(const Fault& fault, std::vector<Fault>& candidates) const override {
    if (loses_state(fault)) {
      candidates.push_back(fault.with(state_, kept));
    }
    if (loses_disk(fault)) {
      candidates.push_back(fault.with(disk_, kept));
    }
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    std::vector<std::string> what;
    if (parts.has_state()) {
      what.emplace_back(loses_state(fault) ? "the state lost" : "the state kept");
    }
    if (loses_disk(fault)) {
      what.emplace_back("the disk lost");
    }
    const std::string restart =
        fault.until.step == never
            ? ""
            : fmt::format(" and restarted at {}{}", parts.moment(fault.until.step),
                          what.empty() ? "" : " with " + listed(what));
    return fmt::format("{} crashed {}{}", parts.agents(), parts.start(), restart);
  }

private:
  static constexpr double lost = 0;
  static constexpr double kept = 1;

  FaultSetting state_ =
      declare({.name = "state",
               .type = FaultKey::Type::word,
               .words = {"lost", "kept"},
               .fallback = lost,
               .help = "Whether the agent starts again with its first state or its last"});
  FaultSetting disk_ = declare({.name = "disk",
                                .type = FaultKey::Type::word,
                                .words = {"lost", "kept"},
                                .fallback = kept,
                                .help = "Whether what the agent has saved outlives the crash",
                                .omit_default = true});
};

} // namespace

std::unique_ptr<FaultKind> make_crash_kind() { return std::make_unique<Crash>(); }

} // namespace covey
