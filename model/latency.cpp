#include "model/latency.hpp"

#include "util/quantile.hpp"

namespace covey {

std::array<std::optional<double>, latency_figures.size()>
figures_of_latency(std::vector<double> samples) {
  if (samples.empty()) {
    return {0.0};
  }
  std::ranges::sort(samples);
  const auto at = [&](double share) { return quantile_of<double>(samples, share); };
  return {static_cast<double>(samples.size()), at(0.5), at(0.9), at(0.99), samples.back()};
}

Json latency_json(std::span<const double> samples) {
  Json object;
  for (std::size_t i = 0;
       const std::optional<double> figure : figures_of_latency({samples.begin(), samples.end()})) {
    object[latency_figures.at(i++)] = or_null(figure);
  }
  object["count"] = samples.size();
  return object;
}

} // namespace covey
