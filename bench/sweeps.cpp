#include <cstdio>

#include <fmt/core.h>

#include "bench/measurements.hpp"
#include "model/errors.hpp"
#include "model/spelling.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/sweep/statistics.hpp"
#include "studies/sweep/sweep.hpp"

namespace covey::bench {
namespace {

Study paper_study(const std::vector<std::string>& changes) {
  std::vector<std::string> settings{"agents.count=14", "world.size=10"};
  settings.insert(settings.end(), changes.begin(), changes.end());
  return load_study(COVEY_BENCH_DIR "/../scenarios/paper.yaml", settings, {});
}

} // namespace

Sample sweep(std::uint32_t runs, unsigned threads, const std::vector<std::string>& changes) {
  Study study = paper_study(changes);
  study.runs = runs;
  return time_runs(study.variants.front().scenario.agent_count(), runs, [&] {
    Tally tally;
    run_sweep(study, {{0, 0, runs}}, {.threads = threads},
              [&](const Harvest& made) { tally.add(study.first_seed, made); });
    return tally.steps();
  });
}

Sample hunt(std::uint32_t runs, const std::vector<std::string>& changes) {
  const Scenario scenario = paper_study(changes).variants.front().scenario;
  const HuntPlan plan = plan_of(scenario);
  return time_runs(scenario.agent_count(), runs, [&] {
    Lab lab{scenario, {}};
    if (const auto find = lab.first(
            runs, [&](std::uint64_t index) { return draw_trial(scenario, plan, index); },
            [](const Ending&) { return true; })) {
      throw RunError(find->ending.reason.str());
    }
    return lab.effort().agent_steps / scenario.agent_count();
  });
}

Sample python_search(const std::string& script, std::uint32_t runs) {
  const std::string command =
      shell_line({COVEY_BENCH_PYTHON, "-B", COVEY_BENCH_DIR "/" + script, fmt::to_string(runs)});
  FILE* output = popen(command.c_str(), "r");
  Sample sample;
  const bool read =
      output != nullptr && std::fscanf(output, "%lf %lf", &sample.rate, &sample.mean_steps) == 2;
  if (output == nullptr || pclose(output) != 0 || !read) {
    throw RunError(fmt::format("`{}` failed; `./dev bench` installs what it needs", command));
  }
  return sample;
}

} // namespace covey::bench
