#include "cli/output/sweep_summary.hpp"

#include <fmt/format.h>

#include "cli/output/console.hpp"
#include "cli/output/text_table.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::array other_outcomes{Outcome::completed, Outcome::step_limit, Outcome::violation,
                                    Outcome::error};

TextRow figures_text(const std::optional<Figures>& figures) {
  if (!figures) {
    return TextRow(5, "-");
  }
  const auto number = [](double value) { return fmt::format("{:.1f}", value); };
  return {number(figures->mean), figures->sd ? number(*figures->sd) : "-",
          figures->ci95 ? number(figures->ci95->low) + " to " + number(figures->ci95->high) : "-",
          number(figures->median), number(figures->p95)};
}

void add_figures(Json& object, const std::optional<Figures>& figures) {
  for (const char* name : {"mean", "sd", "ci95", "median", "p95", "min", "max"}) {
    object[name] = nullptr;
  }
  if (figures) {
    object["mean"] = figures->mean;
    object["sd"] = or_null(figures->sd);
    if (figures->ci95) {
      object["ci95"] = Json{figures->ci95->low, figures->ci95->high};
    }
    object["median"] = figures->median;
    object["p95"] = figures->p95;
    object["min"] = figures->least;
    object["max"] = figures->most;
  }
}

Json variant_json(const SweepResult& result, const std::set<std::string>& metrics,
                  const std::set<std::string>& latencies, const VariantResult& variant) {
  Json params = Json::object();
  for (std::size_t i = 0; i < result.keys.size(); ++i) {
    params[result.keys[i]] = json_of_yaml(variant.values[i]);
  }
  Json object{{"params", params}, {"runs", variant.tally.runs()}};
  if (result.has_features) {
    object["converged"] = variant.tally.count(Outcome::consensus);
  }
  for (const Outcome outcome : other_outcomes) {
    object[name_of(outcome)] = variant.tally.count(outcome);
  }
  if (result.has_features) {
    add_figures(object, variant.tally.figures());
  }
  if (variant.tally.in_doubt().count > 0) {
    object["in_doubt"] = variant.tally.in_doubt().count;
  }
  if (variant.tally.with_warnings().count > 0) {
    object["with_warnings"] = variant.tally.with_warnings().count;
  }
  object["density"] = variant.density();
  for (const std::string& name : latencies) {
    (object["metrics"][name] = latency_json(variant.tally.samples_of(name)))["runs"] =
        variant.tally.runs_with(name);
  }
  for (const std::string& metric : metrics) {
    add_figures(object["metrics"][metric], variant.tally.figures_of(metric));
    object["metrics"][metric]["runs"] = variant.tally.values_of(metric).size();
  }
  return object;
}

/// As in "0.0412 +- 0.003", with the 95% interval of the mean.
std::string metric_text(const std::optional<Figures>& figures) {
  if (!figures) {
    return "-";
  }
  return fmt::format("{:.4g}", figures->mean) +
         (figures->ci95 ? fmt::format(" +- {:.2g}", figures->ci95->high - figures->mean) : "");
}

Json fit_json(const Fit& fit) { return {{"a", fit.a}, {"b", fit.b}, {"r2", fit.r2}}; }

} // namespace

std::uint64_t SweepSummary::count(Outcome outcome) const {
  std::uint64_t total = 0;
  for (const VariantResult& variant : result.variants) {
    total += variant.tally.count(outcome);
  }
  return total;
}

std::string SweepSummary::to_text() const {
  std::vector<TextRow> rows{result.keys};
  std::vector<Outcome> shown;
  std::ranges::copy_if(other_outcomes, std::back_inserter(shown),
                       [&](Outcome outcome) { return count(outcome) > 0; });
  const std::set<std::string> metrics = result.metric_names();
  const std::set<std::string> latencies = result.latency_names();
  const auto add_if = [&](bool wanted, const TextRow& entries) {
    rows.back().insert(rows.back().end(), entries.begin(),
                       wanted ? entries.end() : entries.begin());
  };
  rows.back().emplace_back("runs");
  add_if(result.has_features, {"converged"});
  for (const Outcome outcome : shown) {
    rows.back().emplace_back(name_of(outcome));
  }
  add_if(result.has_features, {"mean", "sd", "95% interval", "median", "p95"});
  std::ranges::copy(metrics, std::back_inserter(rows.back()));
  for (const std::string& name : latencies) {
    rows.back().push_back(name + ": count");
    rows.back().insert(rows.back().end(), latency_figures.begin() + 1, latency_figures.end());
  }
  for (const VariantResult& variant : result.variants) {
    TextRow& row = rows.emplace_back();
    for (const std::string& value : variant.values) {
      row.push_back(printable(value, 60));
    }
    row.push_back(fmt::to_string(variant.tally.runs()));
    add_if(result.has_features, {fmt::to_string(variant.tally.count(Outcome::consensus))});
    for (const Outcome outcome : shown) {
      row.push_back(fmt::to_string(variant.tally.count(outcome)));
    }
    add_if(result.has_features, figures_text(variant.tally.figures()));
    for (const std::string& metric : metrics) {
      row.push_back(metric_text(variant.tally.figures_of(metric)));
    }
    for (const std::string& name : latencies) {
      for (const Json& figure : latency_json(variant.tally.samples_of(name))) {
        row.push_back(figure.is_number_float() ? fmt::format("{:.4g}", figure.get<double>())
                      : figure.is_null()       ? "-"
                                               : figure.dump());
      }
    }
  }
  std::string text = fmt::format(
      "{}: {}{} with seeds {} to {}, in {:.2f} s\n{}{}", printable(result.name, 200),
      result.has_features ? "steps to consensus, in " : "", counted(runs(), "run"), first_seed,
      first_seed + runs_per_variant - 1, seconds, aligned(rows),
      metrics.empty()
          ? ""
          : "A metric shows its mean, +- the half-width of that mean's 95% interval.\n");
  text += latencies.empty() ? "" : "A latency is in seconds, over all the runs of its cell.\n";
  if (const std::optional<DensityFit> fit = fit_density(result)) {
    text += fmt::format("Mean time against density d, in agents per open cell, over {}:\n"
                        "  {:.4g} exp({:.4g} d), R^2 {:.2f}\n  {:.4g} d^{:.4g}, R^2 {:.2f}\n",
                        counted(fit->cells, "cell"), fit->exponential.a, -fit->exponential.b,
                        fit->exponential.r2, fit->power.a, fit->power.b, fit->power.r2);
  }
  return text;
}

Json SweepSummary::to_json() const {
  Json cells = Json::array();
  std::uint64_t agent_steps = 0;
  const std::set<std::string> metrics = result.metric_names();
  const std::set<std::string> latencies = result.latency_names();
  for (const VariantResult& variant : result.variants) {
    cells.push_back(variant_json(result, metrics, latencies, variant));
    agent_steps += variant.tally.steps() * variant.agents;
  }
  Json object{{"agent_steps", agent_steps}, {"seed", first_seed}, {"runs", runs()},
              {"complete", complete()},     {"seconds", seconds}, {"cells", cells}};
  if (const std::optional<DensityFit> fit = fit_density(result)) {
    object["density_fit"] = {{"cells", fit->cells},
                             {"exponential", fit_json(fit->exponential)},
                             {"power", fit_json(fit->power)}};
  }
  return object;
}

Exit SweepSummary::exit_status() const {
  if (count(Outcome::error) > 0) {
    return Exit::broken;
  }
  if (!complete()) {
    return Exit::interrupted;
  }
  return count(Outcome::step_limit) + count(Outcome::violation) > 0 ? Exit::failed : Exit::success;
}

} // namespace covey
