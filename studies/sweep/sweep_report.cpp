#include "studies/sweep/sweep_report.hpp"

#include "report/page.hpp"
#include "util/json.hpp"

namespace covey {
namespace {

/// Up to about 40 bins, whose width is 1, 2 or 5 times a power of ten.
Json histogram_data(std::span<const Step> sorted) {
  const double bins = std::clamp(2 * std::sqrt(sorted.size()), 5.0, 40.0);
  std::uint64_t width = 1;
  for (int turn = 0; static_cast<double>(width) * bins < sorted.back() - sorted.front(); ++turn) {
    width = turn % 3 == 1 ? width / 2 * 5 : width * 2;
  }
  const std::uint64_t first = sorted.front() / width;
  std::vector<std::uint64_t> counts(sorted.back() / width - first + 1);
  for (const Step time : sorted) {
    ++counts[time / width - first];
  }
  return {{"start", first * width}, {"width", width}, {"counts", json_list(counts)}};
}

/// Equal bins from the lowest value to the highest.
Json histogram_data(std::span<const double> sorted) {
  const double span = sorted.back() / 2 - sorted.front() / 2; // Halved, so that it stays finite.
  const auto bins =
      static_cast<std::size_t>(span > 0 ? std::clamp(2 * std::sqrt(sorted.size()), 5.0, 40.0) : 1);
  std::vector<std::uint64_t> counts(bins);
  for (const double value : sorted) {
    const double share = span > 0 ? (value / 2 - sorted.front() / 2) / span : 0;
    ++counts[std::min(static_cast<std::size_t>(share * static_cast<double>(bins)), bins - 1)];
  }
  const double width = span > 0 ? span / static_cast<double>(bins) * 2 : 1;
  return {{"start", sorted.front() - (span > 0 ? 0 : 0.5)},
          {"width", width},
          {"counts", json_list(counts)}};
}

void add_figures_data(Json& data, const Figures& figures, Json histogram) {
  data["count"] = figures.count;
  data["mean"] = figures.mean;
  data["median"] = figures.median;
  data["p95"] = figures.p95;
  data["histogram"] = std::move(histogram);
  if (figures.sd && figures.ci95) {
    data["sd"] = *figures.sd;
    data["ci95"] = {figures.ci95->low, figures.ci95->high};
  }
}

Json result_data(const std::set<std::string>& latencies, const VariantResult& variant) {
  Json outcomes = Json::object();
  for (std::size_t index = 0; index < outcome_count; ++index) {
    if (const auto outcome = static_cast<Outcome>(index); variant.tally.count(outcome) > 0) {
      outcomes[name_of(outcome)] = variant.tally.count(outcome);
    }
  }
  Json data{{"values", json_list(variant.values)},
            {"density", variant.density()},
            {"runs", variant.tally.runs()},
            {"outcomes", outcomes}};
  if (const std::optional<Figures> figures = variant.tally.figures()) {
    add_figures_data(data, *figures, histogram_data(variant.tally.times()));
  }
  for (const std::string& name : latencies) {
    if (const std::span<const double> samples = variant.tally.samples_of(name); !samples.empty()) {
      data["latencies"][name] = {{"figures", latency_json(samples)},
                                 {"runs", variant.tally.runs_with(name)},
                                 {"histogram", histogram_data(samples)}};
    }
  }
  for (const std::string& metric : variant.tally.metric_names()) {
    if (!latency_of(metric).empty()) {
      continue;
    }
    add_figures_data(data["metrics"][metric], variant.tally.figures_of(metric).value(),
                     histogram_data(variant.tally.values_of(metric)));
  }
  return data;
}

Json fit_data(const Fit& fit) { return {fit.a, fit.b, fit.r2}; }

} // namespace

std::string sweep_report(const SweepResult& result, const std::string& command,
                         const std::vector<std::string>& warnings) {
  const std::set<std::string> latencies = result.latency_names();
  Json cells = Json::array();
  std::ranges::transform(
      result.variants, std::back_inserter(cells),
      [&](const VariantResult& variant) { return result_data(latencies, variant); });
  Json data{{"name", result.name},
            {"keys", json_list(result.keys)},
            {"cells", cells},
            {"hasFeatures", result.has_features},
            {"metrics", json_list(result.metric_names())},
            {"latencies", json_list(latencies)},
            {"command", command},
            {"warnings", json_list(warnings)}};
  if (const std::optional<DensityFit> fit = fit_density(result)) {
    data["fit"] = {{"exponential", fit_data(fit->exponential)}, {"power", fit_data(fit->power)}};
  }
  return make_page("study", data);
}

} // namespace covey
