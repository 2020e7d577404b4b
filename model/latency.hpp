#pragma once

#include "util/json.hpp"
#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace covey {

/// The seconds that each metric with `from` and `to` has measured, by its name.
using Latencies = std::map<std::string, std::vector<double>>;

/// A latency stands among a run's metrics as NAME.count, NAME.median, and so on.
inline constexpr std::array<std::string_view, 5> latency_figures{"count", "median", "p90", "p99",
                                                                 "max"};

/// In that order. Without a sample, only the count has a value.
std::array<std::optional<double>, latency_figures.size()>
figures_of_latency(std::vector<double> samples);

/// The same as an object.
Json latency_json(std::span<const double> samples);

/// NAME, if a metric is called NAME.FIGURE. Otherwise empty.
inline std::string latency_of(const std::string& metric) {
  const std::size_t dot = metric.find('.');
  return dot != std::string::npos && std::ranges::count(latency_figures, metric.substr(dot + 1)) > 0
             ? metric.substr(0, dot)
             : "";
}

} // namespace covey
