#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "studies/sweep/study.hpp"

namespace covey {

/// Of the consensus times of a variant's runs, or of one metric.
struct Figures {
  double mean = 0;
  double median = 0;
  double p95 = 0;
  double least = 0;
  double most = 0;
  std::size_t count = 0;
  std::optional<double> sd;     ///< From two runs on.
  std::optional<Interval> ci95; ///< For the mean, by Student's t.
};

/// How many runs had something, and the lowest seed of those.
struct SomeRuns {
  std::uint64_t count = 0;
  std::uint64_t first_seed = 0;

  void add(std::uint64_t seed) { first_seed = count++ == 0 ? seed : std::min(seed, first_seed); }
};

/// The runs of one variant. Nothing in it depends on the order in which they were added.
class Tally {
public:
  void add(std::uint64_t seed, const RunRecord& record, const RunExtras& extras = {});

  /// For a study whose seeds begin with that one.
  void add(std::uint64_t first_seed, const BatchResult& made);

  /// Why the run that broke with the lowest seed did so, if that is known.
  const std::string& error() const { return error_; }

  std::uint64_t runs() const { return runs_; }
  std::uint64_t steps() const { return steps_; }
  std::uint64_t count(Outcome outcome) const { return counts_[static_cast<std::size_t>(outcome)]; }

  /// The lowest seed that had this outcome, which some run must have had.
  std::uint64_t first_seed(Outcome outcome) const {
    return first_seeds_[static_cast<std::size_t>(outcome)];
  }

  /// As in `RunRecord`.
  const SomeRuns& in_doubt() const { return in_doubt_; }
  const SomeRuns& with_warnings() const { return with_warnings_; }

  /// The times of the runs that reached consensus, in rising order.
  std::span<const Step> times() const;

  /// None if no run reached consensus.
  std::optional<Figures> figures() const;

  /// A metric's values in rising order, over the runs that have one, and their figures.
  std::span<const double> values_of(const std::string& metric) const;
  std::optional<Figures> figures_of(const std::string& metric) const;
  std::vector<std::string> metric_names() const;
  /// The seconds of all runs, in rising order, and how many runs have measured any.
  std::span<const double> samples_of(const std::string& latency) const;
  std::size_t runs_with(const std::string& latency) const {
    return values_of(latency + ".max").size();
  }

private:
  std::uint64_t runs_ = 0;
  std::uint64_t steps_ = 0;
  std::array<std::uint64_t, outcome_count> counts_{};
  std::array<std::uint64_t, outcome_count> first_seeds_{};
  std::string error_;
  SomeRuns in_doubt_;
  SomeRuns with_warnings_;
  mutable std::vector<Step> times_;
  mutable std::map<std::string, std::vector<double>> metrics_;
  mutable Latencies latencies_;
};

/// A variant's results, as a sweep or its table gives them.
struct VariantResult {
  std::vector<std::string> values;
  std::uint32_t agents = 0;
  std::uint32_t open_cells = 0;
  Tally tally;

  double density() const { return static_cast<double>(agents) / open_cells; }
};

struct SweepResult {
  std::string name;
  std::vector<std::string> keys;
  std::vector<VariantResult> variants;

  bool has_features = true; ///< Otherwise there is no consensus to speak of.
  std::set<std::string> declared_metrics;

  std::uint64_t runs() const;

  /// Those, and any that a checker gave, but for the latencies.
  std::set<std::string> metric_names() const;
  std::set<std::string> latency_names() const;
};

/// A curve with two parameters, by least squares on the logarithm of the time.
struct Fit {
  double a = 0;
  double b = 0;
  double r2 = 0; ///< The share of that logarithm's variance that it explains.
};

/// Mean consensus time against agents per open cell.
struct DensityFit {
  Fit exponential; ///< a exp(-b density), the paper's form.
  Fit power;       ///< a density^b.
  std::size_t cells = 0;
};

/// Over the cells in which every run reached consensus. None with fewer than three densities, or
/// if a key varies that does not change the density.
std::optional<DensityFit> fit_density(const SweepResult& result);

/// Clopper and Pearson's bounds on a chance. Each is wrong with a chance of at most `risk`.
Interval chance_bounds(std::uint64_t successes, std::uint64_t trials, double risk);

} // namespace covey
