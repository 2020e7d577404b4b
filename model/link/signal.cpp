#include "model/link/signal.hpp"

#include <fmt/core.h>
#include <numbers>

#include "model/portable_math.hpp"
#include "model/world/digest.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

/// A place is a square metre, so that the size of a cell does not change the shadows.
std::uint64_t place_of(Point position) {
  const auto metre = [](double at) {
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(std::floor(at)));
  };
  return mix_word(mix_word(0, metre(position.x)), metre(position.y));
}

double shadow_between(const Draws& draws, Point a, Point b) {
  const auto [low, high] = std::minmax({place_of(a), place_of(b)});
  const std::uint64_t pair = mix_word(mix_word(0, low), high);
  return draws.normal({Purpose::shadowing, 0, static_cast<std::uint32_t>(pair),
                       static_cast<std::uint32_t>(pair >> 32U)});
}

} // namespace

LinkQuality quality_between(const Scenario& scenario, const Radio& radio, Point a, Point b) {
  const double squared = squared_metres(a, b);
  LinkQuality link{squared / (scenario.scale.cell_size * scenario.scale.cell_size)};
  if (const std::optional<PathLoss>& loss = radio.path_loss) {
    link.power_dbm = radio.power_dbm - loss->reference_db -
                     5 * loss->exponent * portable_log10(std::max(squared, 1.0));
    if (loss->wall_db > 0) {
      link.power_dbm -= loss->wall_db * walls_between(*scenario.grid, scenario.scale, a, b);
    }
    if (loss->shadowing_db > 0) {
      link.power_dbm += loss->shadowing_db * shadow_between(Draws{scenario.seed}, a, b);
    }
  }
  return link;
}

double faded_power_dbm(const Radio& radio, const LinkQuality& link, const Draws& draws,
                       const DrawKey& key) {
  const std::optional<double> shape = radio.path_loss->nakagami;
  if (!shape) {
    return link.power_dbm;
  }
  // Under Nakagami fading the power has a gamma distribution, with its mean unchanged.
  return link.power_dbm +
         10 / std::numbers::ln10 * (draws.log_of_gamma(key, *shape) - portable_log(*shape));
}

double metres_to_sensitivity(const Radio& radio, double margin_db) {
  const PathLoss& loss = *radio.path_loss;
  const double budget_db = radio.power_dbm - loss.reference_db - radio.sensitivity_dbm + margin_db;
  if (budget_db < 0) {
    return 0;
  }
  return budget_db >= 10 * loss.exponent * portable_log10(limits::metres)
             ? limits::metres
             : portable_exp10(budget_db / (10 * loss.exponent));
}

double default_range_in_metres(const Radio& radio) {
  return metres_to_sensitivity(radio, 3 * radio.path_loss->shadowing_db + fading_margin_db(radio));
}

std::string radio_summary(const Radio& radio, double cell_size) {
  std::string text = radio.range == 0
                         ? "within one cell"
                         : fmt::format("range {} m", short_number(radio.range * cell_size));
  if (radio.path_loss) {
    text += fmt::format("; the mean power falls to the sensitivity, {:g} dBm, at {} m",
                        radio.sensitivity_dbm, short_number(metres_to_sensitivity(radio)));
  }
  if (radio.channel) {
    text += fmt::format("; a shared channel of {:g} kbit/s, with a queue of {} bytes",
                        static_cast<double>(radio.channel->rate) / 1000, radio.channel->queue);
  }
  return text;
}

} // namespace covey
