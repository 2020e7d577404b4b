#include <fmt/format.h>

#include "model/link/signal.hpp"
#include "model/networks/network_kind.hpp"
#include "model/networks/wifi/wifi_medium.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

class WifiKind final : public NetworkKind {
public:
  WifiKind()
      : NetworkKind(
            {.help = "802.11, ad hoc or with access points",
             .radio_keys = {{"latency"},
                            {"loss"},
                            {"power_dbm"},
                            {"sensitivity_dbm", "-82"},
                            {"path_loss", "{exponent: 3}"}},
             .lacks = {{"range",
                        "set `power_dbm` or `path_loss`, and `covey check` prints the range"}},
             .most_mtu = 2304,
             .has_access_points = true,
             .has_medium = true}) {}

  std::string problem(const NetworkSpec& network) const override {
    const WifiPhy phy = phy_of(network);
    if (network[rate_] == 0 || phy.has_fixed_rate()) {
      return {};
    }
    std::vector<std::string> rates;
    for (const WifiRate& rate : phy.rates()) {
      rates.push_back(fmt::format("{:g}", rate.bits_per_second() / 1e6));
    }
    return fmt::format("has a rate of {:g}Mbit, and {} has {} Mbit; take one of those, `auto`, or "
                       "the other `standard`",
                       network[rate_] / 1e6, standard_name(network), listed(rates));
  }

  std::string summary(const NetworkSpec& network, double /*cell_size*/) const override {
    const WifiPhy phy = phy_of(network);
    const WifiRate& fastest = phy.rate_at(network.radio.power_dbm);
    return fmt::format("{}, range {:.1f} m, or {:.1f} m at {}{:g} Mbit/s", standard_name(network),
                       reach(network, WifiPhy::lowest_rate()), reach(network, fastest),
                       phy.has_fixed_rate() ? "its fixed " : "", fastest.bits_per_second() / 1e6);
  }

  std::optional<double> range_in_metres(const NetworkSpec& network,
                                        double /*cell_size*/) const override {
    return reach(network, WifiPhy::lowest_rate());
  }

  Radio for_sender(const NetworkSpec& network) const override {
    return {.latency = network.radio.latency};
  }

  // A sender that is too weak to be understood still disturbs.
  double hearing_range(const NetworkSpec& network, double cell_size) const override {
    const Radio& radio = network.radio;
    const double margin_db =
        std::max(radio.sensitivity_dbm - WifiPhy::noise_dbm, fading_margin_db(radio));
    return metres_to_sensitivity(radio, margin_db + 3 * radio.path_loss->shadowing_db) / cell_size;
  }

  bool is_contact(const NetworkSpec& network, const LinkQuality& link) const override {
    return link.power_dbm + fading_margin_db(network.radio) >= network.radio.sensitivity_dbm;
  }

  Roaming roaming(const NetworkSpec& network) const override {
    return {Time{std::llround(network[roam_time_] * 1e9)}, network[hysteresis_]};
  }

  double rate_at(const NetworkSpec& network, double power_dbm) const override {
    return phy_of(network).rate_at(power_dbm).bits_per_second();
  }

  std::unique_ptr<Medium> make_medium(const NetworkSpec& network,
                                      const Medium::Setup& setup) const override {
    return std::make_unique<WifiMedium>(network, phy_of(network),
                                        static_cast<std::size_t>(network[queue_]),
                                        static_cast<std::uint32_t>(network[channels_]), setup);
  }

private:
  WifiPhy phy_of(const NetworkSpec& network) const {
    return {static_cast<WifiPhy::Standard>(network[standard_]), network[rate_], network.radio};
  }

  /// The metres at which half of all frames arrive, without fading.
  double reach(const NetworkSpec& network, const WifiRate& rate) const {
    return metres_to_sensitivity(network.radio, network.radio.sensitivity_dbm -
                                                    phy_of(network).half_arrives_dbm(rate));
  }

  std::string standard_name(const NetworkSpec& network) const {
    return network[standard_] == 0 ? "802.11a" : "802.11n";
  }

  NetworkSetting standard_ =
      declare({.name = "standard",
               .type = NetworkKey::Type::word,
               .words = {"a", "n"},
               .fallback = "n",
               .help = "`a` for 802.11a or g; `n` for one stream on 20 MHz, with aggregation"});
  NetworkSetting rate_ =
      declare({.name = "rate",
               .type = NetworkKey::Type::rate_or_auto,
               .high = 1e12,
               .fallback = "auto",
               .help = "Of unicast frames: by the signal, or fixed, as in 54Mbit"});
  NetworkSetting channels_ = declare({.name = "channels",
                                      .type = NetworkKey::Type::whole,
                                      .low = 1,
                                      .high = limits::access_points,
                                      .fallback = "3",
                                      .help = "How many channels its access points take in turn",
                                      .needs_access_points = true});
  NetworkSetting roam_time_ =
      declare({.name = "roam_time",
               .type = NetworkKey::Type::seconds,
               .high = 3600,
               .fallback = "300ms",
               .help = "How long a station is deaf when it changes its access point",
               .needs_access_points = true});
  NetworkSetting hysteresis_ =
      declare({.name = "hysteresis_db",
               .type = NetworkKey::Type::decibels,
               .high = 200,
               .fallback = "5",
               .help = "How much stronger another access point must be for a roam",
               .needs_access_points = true});
  NetworkSetting queue_ =
      declare({.name = "queue",
               .type = NetworkKey::Type::whole,
               .low = 1,
               .high = 100'000,
               .fallback = "1000",
               .help = "The frames that may wait in a station or an access point"});
};

} // namespace

std::unique_ptr<NetworkKind> make_wifi_network() { return std::make_unique<WifiKind>(); }

} // namespace covey
