#include "studies/sweep/sweep_session.hpp"

#include <fmt/core.h>

#include <ranges>

#include "studies/sweep/startup_failures.hpp"
#include "util/text.hpp"

namespace covey {

SweepResult run_sweep_session(const Study& study, SweepOptions options, const SweepOutput& output) {
  SweepResult result{study.variants.front().scenario.name, study.keys};
  std::deque<Batch> pending;
  for (const auto& [values, scenario] : study.variants) {
    pending.push_back({pending.size(), 0, study.runs});
    result.variants.push_back({values, scenario.agent_count(), scenario.grid->open_cells()});
    std::ranges::copy(metric_columns_of(scenario),
                      std::inserter(result.declared_metrics, result.declared_metrics.end()));
  }
  result.has_features = std::ranges::any_of(
      study.variants, [](const Variant& variant) { return !variant.scenario.features.empty(); });
  std::optional<TableWriter> table;
  if (output.table) {
    table.emplace(*output.table, study, result.declared_metrics);
    if (output.resume) {
      if (const std::optional<std::string> copy = table->resume(result)) {
        output.on_note(fmt::format(
            "{} is written anew in today's form; it was kept as {}, with any columns of your own",
            *output.table, *copy));
      }
      pending = table->missing();
      output.on_note(fmt::format("{} has {} of {}", *output.table, result.runs(),
                                 counted(study.runs * study.variants.size(), "run")));
    } else if (const std::optional<std::string> copy = table->set_aside()) {
      output.on_note(
          fmt::format("the earlier table is now {}; --resume would have added to it", *copy));
    }
  }
  StartupFailures startup_failures;
  options.goes_on = [&] { return output.goes_on(result.runs()) && !startup_failures.hopeless(); };
  run_sweep(study, std::move(pending), options, [&](const BatchResult& made) {
    if (!startup_failures.take(made) && table) {
      table->append(made);
    }
    result.variants[made.batch.variant].tally.add(study.first_seed, made);
  });
  if (table) {
    startup_failures.release(*table);
    table->finish();
  }
  if (startup_failures.hopeless()) {
    output.on_note(fmt::format("a cell's first {} runs all broke at step 0, which ends a sweep{}",
                               StartupFailures::first_runs,
                               table ? "; its runs that did so get no rows" : ""));
  }
  return result;
}

} // namespace covey
