#pragma once

#include <span>

#include "model/link/radio.hpp"

namespace covey {

/// A modulation and coding, on 20 MHz.
struct WifiRate {
  std::uint32_t bits_per_symbol = 0;
  double snr_db = 0; ///< At which half of all whole frames arrive.
  bool is_ht = false;

  double bits_per_second() const { return bits_per_symbol * 250e3; }

  /// With the preamble.
  Time air_time(std::size_t bytes) const;

  /// The chance that so many bytes have no error.
  double success(double ratio_db, double bytes) const;
};

/// The rates and times of one standard, by IEEE 802.11-2020's clauses 17 and 19.
class WifiPhy {
public:
  enum class Standard : std::uint8_t { a, n };

  static constexpr Time slot = std::chrono::microseconds{9};
  static constexpr Time sifs = std::chrono::microseconds{16};

  /// How long others take to notice that a transmission has begun.
  static constexpr Time detection = std::chrono::microseconds{4};

  /// Thermal noise on 20 MHz, and a noise figure of 7 dB.
  static constexpr double noise_dbm = -93.97;

  /// `rate` is in bits a second, or 0 for `auto`.
  WifiPhy(Standard standard, double rate, const Radio& radio);

  std::span<const WifiRate> rates() const { return rates_; }
  bool has_fixed_rate() const { return fixed_ != nullptr; }
  bool aggregates() const { return rates_.front().is_ht; }

  /// That of broadcasts.
  static const WifiRate& lowest_rate();

  /// For a link with that mean power, and that many rates lower.
  const WifiRate& rate_at(double power_dbm, std::uint32_t slower = 0) const;

  double half_arrives_dbm(const WifiRate& rate) const;

  /// How long the air must be idle before a back-off counts.
  Time gap() const { return sifs + (aggregates() ? 3 : 2) * slot; }

  /// What a frame with that payload takes, alone or in an aggregate.
  std::size_t bytes_on_air(std::size_t payload, bool is_aggregated) const;

  /// That of the control frames which go with a frame of this rate.
  static const WifiRate& control_rate(const WifiRate& rate);

  /// Of the acknowledgement of one frame, or of several.
  static Time answer_time(const WifiRate& rate, bool is_block);

private:
  std::span<const WifiRate> rates_;
  const WifiRate* fixed_ = nullptr;
  double sensitivity_dbm_;
  double margin_db_;
};

} // namespace covey
