#include "studies/sweep/statistics.hpp"
#include "util/quantile.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <ranges>
#include <set>

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/statistics/linear_regression.hpp>

namespace covey {
namespace {

std::span<const double> sorted_in(std::map<std::string, std::vector<double>>& all,
                                  const std::string& name) {
  const auto found = all.find(name);
  if (found == all.end()) {
    return {};
  }
  std::ranges::sort(found->second);
  return found->second;
}

std::set<std::string> metric_columns_in(const SweepResult& result) {
  std::set<std::string> names = result.declared_metrics;
  for (const VariantResult& variant : result.variants) {
    std::ranges::copy(variant.tally.metric_names(), std::inserter(names, names.end()));
  }
  return names;
}

template <class Number>
std::optional<Figures> figures_from(std::span<const Number> sorted) {
  if (sorted.empty()) {
    return std::nullopt;
  }
  const auto count = static_cast<double>(sorted.size());
  Figures figures{.mean = static_cast<double>(std::accumulate(sorted.begin(), sorted.end(), 0.0L)) /
                          count,
                  .median = quantile_of(sorted, 0.5),
                  .p95 = quantile_of(sorted, 0.95),
                  .least = static_cast<double>(sorted.front()),
                  .most = static_cast<double>(sorted.back()),
                  .count = sorted.size()};
  if (sorted.size() > 1) {
    double squares = 0;
    for (const Number value : sorted) {
      squares += (value - figures.mean) * (value - figures.mean);
    }
    figures.sd = std::sqrt(squares / (count - 1));
    const double margin =
        quantile(boost::math::students_t{count - 1}, 0.975) * *figures.sd / std::sqrt(count);
    figures.ci95 = {figures.mean - margin, figures.mean + margin};
  }
  return figures;
}

Fit fit_line(const std::vector<double>& x, const std::vector<double>& log_times) {
  const auto [offset, slope, r2] =
      boost::math::statistics::simple_ordinary_least_squares_with_R_squared(x, log_times);
  return {std::exp(offset), slope, r2};
}

/// Whether some key varies that has no bearing on the density, so that no one curve can be right.
bool mixes_settings(const SweepResult& result) {
  for (std::size_t key = 0; key < result.keys.size(); ++key) {
    std::map<std::vector<std::string>, std::pair<std::uint32_t, std::uint32_t>> by_other_keys;
    bool bears = false;
    for (const VariantResult& variant : result.variants) {
      std::vector<std::string> others = variant.values;
      others[key].clear();
      const std::pair size{variant.agents, variant.open_cells};
      bears = bears || by_other_keys.try_emplace(others, size).first->second != size;
    }
    if (!bears && by_other_keys.size() < result.variants.size()) {
      return true;
    }
  }
  return false;
}

} // namespace

void Tally::add(std::uint64_t seed, const RunRecord& record, const RunExtras& extras) {
  for (const auto& [name, samples] : extras.latencies) {
    std::ranges::copy(samples, std::back_inserter(latencies_[name]));
  }
  for (const auto& [name, value] : extras.metrics) {
    metrics_[name].push_back(value);
  }
  const auto outcome = static_cast<std::size_t>(record.outcome);
  first_seeds_[outcome] = counts_[outcome]++ == 0 ? seed : std::min(seed, first_seeds_[outcome]);
  if (record.is_in_doubt) {
    in_doubt_.add(seed);
  }
  if (record.has_warnings) {
    with_warnings_.add(seed);
  }
  ++runs_;
  steps_ += record.steps;
  if (record.outcome == Outcome::consensus) {
    times_.push_back(record.steps);
  }
}

void Tally::add(std::uint64_t first_seed, const BatchResult& made) {
  const std::uint64_t start = first_seed + made.batch.first;
  for (std::size_t i = 0; i < made.records.size(); ++i) {
    add(start + i, made.records[i], made.extras[i]);
  }
  if (!made.error.empty() && this->first_seed(Outcome::error) >= start) {
    error_ = made.error;
  }
}

std::span<const Step> Tally::times() const {
  if (!std::ranges::is_sorted(times_)) {
    std::ranges::sort(times_);
  }
  return times_;
}

std::optional<Figures> Tally::figures() const {
  std::optional<Figures> figures = figures_from(times());
  if (figures && figures->ci95) {
    figures->ci95->low = std::max(figures->ci95->low, 0.0);
  }
  return figures;
}

std::span<const double> Tally::values_of(const std::string& metric) const {
  return sorted_in(metrics_, metric);
}

std::span<const double> Tally::samples_of(const std::string& latency) const {
  return sorted_in(latencies_, latency);
}

std::optional<Figures> Tally::figures_of(const std::string& metric) const {
  return figures_from(values_of(metric));
}

std::vector<std::string> Tally::metric_names() const {
  const auto names = std::views::keys(metrics_);
  return {names.begin(), names.end()};
}

std::set<std::string> SweepResult::metric_names() const {
  std::set<std::string> names = metric_columns_in(*this);
  std::erase_if(names, [](const std::string& name) {
    return !latency_of(name).empty() || name.ends_with(samples_suffix);
  });
  return names;
}

std::set<std::string> SweepResult::latency_names() const {
  std::set<std::string> names;
  std::ranges::transform(metric_columns_in(*this), std::inserter(names, names.end()), latency_of);
  names.erase("");
  return names;
}

std::uint64_t SweepResult::runs() const {
  std::uint64_t total = 0;
  for (const VariantResult& variant : variants) {
    total += variant.tally.runs();
  }
  return total;
}

std::optional<DensityFit> fit_density(const SweepResult& result) {
  std::vector<double> densities;
  std::vector<double> log_densities;
  std::vector<double> log_times;
  if (mixes_settings(result)) {
    return std::nullopt;
  }
  for (const VariantResult& variant : result.variants) {
    const Tally& tally = variant.tally;
    if (tally.steps() > 0 && tally.count(Outcome::consensus) == tally.runs()) {
      densities.push_back(variant.density());
      log_densities.push_back(std::log(variant.density()));
      log_times.push_back(
          std::log(static_cast<double>(tally.steps()) / static_cast<double>(tally.runs())));
    }
  }
  if (std::set(densities.begin(), densities.end()).size() < 3) {
    return std::nullopt;
  }
  DensityFit fit{fit_line(densities, log_times), fit_line(log_densities, log_times),
                 densities.size()};
  fit.exponential.b = -fit.exponential.b;
  return fit;
}

Interval chance_bounds(std::uint64_t successes, std::uint64_t trials, double risk) {
  const auto yes = static_cast<double>(successes);
  const auto no = static_cast<double>(trials - successes);
  return {successes == 0 ? 0 : boost::math::ibeta_inv(yes, no + 1, risk),
          successes == trials ? 1 : boost::math::ibetac_inv(yes + 1, no, risk)};
}

} // namespace covey
