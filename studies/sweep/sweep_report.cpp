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

Json result_data(const VariantResult& variant) {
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
    data["mean"] = figures->mean;
    data["median"] = figures->median;
    data["p95"] = figures->p95;
    data["histogram"] = histogram_data(variant.tally.times());
    if (figures->sd && figures->ci95) {
      data["sd"] = *figures->sd;
      data["ci95"] = {figures->ci95->low, figures->ci95->high};
    }
  }
  return data;
}

Json fit_data(const Fit& fit) { return {fit.a, fit.b, fit.r2}; }

} // namespace

std::string sweep_report(const SweepResult& result, const std::string& command,
                         const std::vector<std::string>& warnings) {
  Json cells = Json::array();
  std::ranges::transform(result.variants, std::back_inserter(cells), result_data);
  Json data{{"name", result.name},
            {"keys", json_list(result.keys)},
            {"cells", cells},
            {"command", command},
            {"warnings", json_list(warnings)}};
  if (const std::optional<DensityFit> fit = fit_density(result)) {
    data["fit"] = {{"exponential", fit_data(fit->exponential)}, {"power", fit_data(fit->power)}};
  }
  return make_page("study", data);
}

} // namespace covey
