#include <boost/json/array.hpp>

#include "report/page.hpp"
#include "report/report.hpp"
#include "util/encoding.hpp"
#include "util/json.hpp"

namespace covey {
namespace {

/// Up to about 40 bins, whose width is 1, 2 or 5 times a power of ten.
boost::json::object histogram_data(std::span<const Step> sorted) {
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
  return {{"start", first * width},
          {"width", width},
          {"counts", boost::json::array(counts.begin(), counts.end())}};
}

boost::json::object result_data(const VariantResult& cell) {
  boost::json::object outcomes;
  for (std::size_t index = 0; index < outcome_count; ++index) {
    if (const auto outcome = static_cast<Outcome>(index); cell.tally.count(outcome) > 0) {
      outcomes[name_of(outcome)] = cell.tally.count(outcome);
    }
  }
  boost::json::object data{{"values", json_texts(cell.values)},
                           {"density", cell.density()},
                           {"runs", cell.tally.runs()},
                           {"outcomes", outcomes}};
  if (const std::optional<Figures> figures = cell.tally.figures()) {
    data["mean"] = figures->mean;
    data["median"] = figures->median;
    data["p95"] = figures->p95;
    data["histogram"] = histogram_data(cell.tally.times());
    if (figures->sd && figures->ci95) {
      data["sd"] = *figures->sd;
      data["ci95"] = {figures->ci95->low, figures->ci95->high};
    }
  }
  return data;
}

boost::json::array fit_data(const Fit& fit) { return {fit.a, fit.b, fit.r2}; }

} // namespace

std::string sweep_report(const SweepResult& result, const std::string& command,
                         const std::vector<std::string>& warnings) {
  boost::json::array cells;
  std::ranges::transform(result.cells, std::back_inserter(cells), result_data);
  boost::json::object data{{"name", valid_utf8(result.name)},
                           {"keys", json_texts(result.keys)},
                           {"cells", cells},
                           {"command", valid_utf8(command)},
                           {"warnings", json_texts(warnings)}};
  if (const std::optional<DensityFit> fit = fit_density(result)) {
    data["fit"] = {{"exponential", fit_data(fit->exponential)}, {"power", fit_data(fit->power)}};
  }
  return make_page("study", data);
}

} // namespace covey
