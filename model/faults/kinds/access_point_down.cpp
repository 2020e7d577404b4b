#include <fmt/core.h>

#include "model/faults/stages.hpp"

namespace covey {
namespace {

class AccessPointDown final : public NetworkFault {
public:
  AccessPointDown()
      : NetworkFault({.help = "An access point is off, and its stations look for another",
                      .hunted_by_default = true,
                      .hunted_with_certainty = true,
                      .aimed_share = 0.5,
                      .has_no_target = true}) {}

  bool suits(const Scenario& /*scenario*/, const NetworkSpec& network) const override {
    return !network.access_points.empty();
  }

  std::string_view needs() const override { return "`access_points`"; }

  std::string problem_in(const Scenario& scenario, const Fault& fault) const override {
    const std::size_t count = most_access_points(scenario, fault);
    return fault.given(access_point_).value_or(0) < static_cast<double>(count)
               ? ""
               : fmt::format("is for access point {}, and they count from 0 to {}; correct it",
                             fault.whole(access_point_), count - 1);
  }

  bool covers(const Fault& /*fault*/, const Peer& /*agent*/, bool /*is_robot*/) const override {
    return false;
  }

  bool covers_access_point(const Fault& fault, std::uint32_t number) const override {
    return fault.given(access_point_).value_or(number) == number;
  }

  void apply(const Fault& /*fault*/, Port& port) const override { port.has_carrier = false; }

  void draw_settings(FaultGenerator& generator, Fault& fault) const override {
    const auto count = static_cast<std::uint32_t>(most_access_points(generator.scenario(), fault));
    if (generator.random().chance(0.8)) {
      fault.set(access_point_, generator.random().between(0, count - 1));
    }
  }

  void draw_target(FaultGenerator& /*generator*/, Fault& /*fault*/) const override {}

  void narrow(const Scenario& scenario, const Fault& fault,
              std::vector<Fault>& candidates) const override {
    for (std::size_t number = 0;
         !fault.given(access_point_) && number < most_access_points(scenario, fault); ++number) {
      candidates.push_back(fault.with(access_point_, static_cast<double>(number)));
    }
  }

  std::string sentence(const Fault& fault, const SentenceParts& parts) const override {
    return fmt::format("{}{} was down {}",
                       fault.given(access_point_)
                           ? fmt::format("access point {}", fault.whole(access_point_))
                           : "every access point",
                       parts.on_network(), parts.when());
  }

private:
  static std::size_t most_access_points(const Scenario& scenario, const Fault& fault) {
    std::size_t most = 0;
    for (const NetworkSpec& network : scenario.networks) {
      most = std::max(most, fault.is_on(network.id) ? network.access_points.size() : 0);
    }
    return most;
  }

  FaultSetting access_point_ =
      declare({.name = "access_point",
               .type = FaultKey::Type::whole,
               .high = limits::access_points - 1,
               .help = "Its place in `access_points`, from 0; by default all"});
};

} // namespace

std::unique_ptr<FaultKind> make_access_point_down_kind() {
  return std::make_unique<AccessPointDown>();
}

} // namespace covey
