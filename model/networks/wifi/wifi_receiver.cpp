#include "model/networks/wifi/wifi_receiver.hpp"

#include "model/portable_math.hpp"

namespace covey {
namespace {

/// No transmission lasts longer.
constexpr Time longest_signal = std::chrono::milliseconds{6};

/// A preamble is noticed only if it stands out by this much.
constexpr double preamble_db = 4;

/// `others` is their power as a multiple of the noise's.
double ratio_to(double power_dbm, double others) {
  return power_dbm - WifiPhy::noise_dbm - (others > 0 ? 10 * portable_log10(1 + others) : 0);
}

} // namespace

void WifiReceiver::add(const WifiSignal& signal, Time now) {
  if (last_end_ < now) {
    signals_.clear();
  } else if (!signals_.empty() && signals_.front().end + 2 * longest_signal < now) {
    std::erase_if(signals_, [&](const WifiSignal& old) { return old.end + longest_signal < now; });
  }
  signals_.push_back(signal);
  last_end_ = std::max(last_end_, signal.end);
}

Fate WifiReceiver::receive(const WifiSignal& wanted, const Part& part, const WifiRate& rate,
                           double sensitivity_dbm, double luck) const {
  const double alone = rate.success(ratio_to(wanted.power_dbm, 0), part.bytes);
  if (wanted.power_dbm < sensitivity_dbm || luck >= alone) {
    return {Cause::signal};
  }
  double on_preamble = 0;
  double on_part = 0;
  Time disturbed{};
  for (const WifiSignal& other : signals_) {
    if (other.sender == wanted.sender || other.end <= wanted.start || wanted.end <= other.start) {
      continue;
    }
    // A radio that sends hears nothing, and one that has begun to receive keeps to that frame.
    if (other.power_dbm == own_dbm ||
        (other.start + WifiPhy::detection <= wanted.start && other.power_dbm >= sensitivity_dbm)) {
      return {Cause::collision};
    }
    const double power = portable_exp10(std::min(other.power_dbm - WifiPhy::noise_dbm, 999.0) / 10);
    const Time overlap = std::min(other.end, part.end) - std::max(other.start, part.start);
    on_preamble += other.start < wanted.start + WifiPhy::detection ? power : 0;
    on_part += overlap > Time{} ? power : 0;
    disturbed = std::max(disturbed, overlap);
  }
  const double share =
      static_cast<double>(disturbed.count()) / static_cast<double>((part.end - part.start).count());
  if (on_preamble > 0 && ratio_to(wanted.power_dbm, on_preamble) < preamble_db) {
    return {Cause::collision};
  }
  if (share > 0 &&
      luck >= alone * rate.success(ratio_to(wanted.power_dbm, on_part), share * part.bytes)) {
    return {Cause::collision};
  }
  return {.rssi_dbm = wanted.power_dbm};
}

} // namespace covey
