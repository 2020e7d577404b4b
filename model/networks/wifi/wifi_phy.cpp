#include "model/networks/wifi/wifi_phy.hpp"

#include <array>

#include "model/portable_math.hpp"

namespace covey {
namespace {

// The ratios are those of ns-3's TableBasedErrorRateModel, for this many bytes.
constexpr double whole_frame_bytes = 1536;
constexpr std::array<WifiRate, 8> ofdm_rates{
    {{24, 0.3}, {36, 2.3}, {48, 3.3}, {72, 5.8}, {96, 9.0}, {144, 12.1}, {192, 16.3}, {216, 17.6}}};
constexpr std::array<WifiRate, 8> ht_rates{{{26, 0.3, true},
                                            {52, 3.3, true},
                                            {78, 5.8, true},
                                            {104, 9.0, true},
                                            {156, 12.1, true},
                                            {208, 16.3, true},
                                            {234, 17.6, true},
                                            {260, 18.8, true}}};

/// Each dB more divides the errors by 10 to this power.
constexpr double errors_per_db = 1.1;

} // namespace

Time WifiRate::air_time(std::size_t bytes) const {
  constexpr std::size_t service_and_tail_bits = 22;
  const std::size_t symbols =
      (8 * bytes + service_and_tail_bits + bits_per_symbol - 1) / bits_per_symbol;
  return std::chrono::microseconds{(is_ht ? 36 : 20) + 4 * static_cast<std::int64_t>(symbols)};
}

double WifiRate::success(double ratio_db, double bytes) const {
  constexpr double log_of_half = -0.30103;
  constexpr double sure_db = 10;
  if (ratio_db >= snr_db + sure_db) {
    return 1;
  }
  const double errors = portable_exp10(errors_per_db * std::min(snr_db - ratio_db, sure_db));
  return portable_exp10(std::max(log_of_half * errors * bytes / whole_frame_bytes, -300.0));
}

WifiPhy::WifiPhy(Standard standard, double rate, const Radio& radio)
    : rates_(standard == Standard::a ? ofdm_rates : ht_rates),
      sensitivity_dbm_(radio.sensitivity_dbm) {
  const auto fixed = std::ranges::find(rates_, rate, &WifiRate::bits_per_second);
  fixed_ = fixed == rates_.end() ? nullptr : &*fixed;
  // With 2 dB to spare, one frame in 200 is lost. Fading asks for more, the deeper it is.
  const std::optional<double> shape = radio.path_loss->nakagami;
  margin_db_ = 2 + (shape ? 4 / std::sqrt(*shape) : 0);
}

const WifiRate& WifiPhy::lowest_rate() { return ofdm_rates.front(); }

const WifiRate& WifiPhy::rate_at(double power_dbm, std::uint32_t slower) const {
  if (fixed_ != nullptr) {
    return *fixed_;
  }
  std::size_t place = rates_.size() - 1;
  while (place > 0 && rates_[place].snr_db + margin_db_ > power_dbm - noise_dbm) {
    --place;
  }
  return rates_[place - std::min<std::size_t>(place, slower)];
}

double WifiPhy::half_arrives_dbm(const WifiRate& rate) const {
  return std::max(sensitivity_dbm_, noise_dbm + rate.snr_db);
}

std::size_t WifiPhy::bytes_on_air(std::size_t payload, bool is_aggregated) const {
  constexpr std::size_t header_llc_and_checksum = 36;
  constexpr std::size_t delimiter = 4;
  const std::size_t bytes = payload + header_llc_and_checksum + (aggregates() ? 2 : 0);
  return is_aggregated ? (bytes + delimiter + 3) / 4 * 4 : bytes;
}

// It is the fastest of 6, 12 and 24 Mbit/s whose modulation is no higher than the frame's.
const WifiRate& WifiPhy::control_rate(const WifiRate& rate) {
  return ofdm_rates.at(rate.bits_per_symbol >= 96 ? 4 : rate.bits_per_symbol >= 48 ? 2 : 0);
}

Time WifiPhy::answer_time(const WifiRate& rate, bool is_block) {
  return control_rate(rate).air_time(is_block ? 32 : 14);
}

} // namespace covey
