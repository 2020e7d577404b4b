#include <cstdio>
#include <sstream>

#include <fmt/core.h>

#include "bench/measurements.hpp"
#include "config/yaml/value.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/sweep/statistics.hpp"
#include "studies/sweep/sweep.hpp"
#include "util/errors.hpp"
#include "util/json.hpp"
#include "util/numbers.hpp"
#include "util/shell.hpp"

namespace covey::bench {
namespace {

Study paper_study(const std::vector<std::string>& changes) {
  std::vector<std::string> settings{"agents.count=14", "world.size=10"};
  settings.insert(settings.end(), changes.begin(), changes.end());
  const std::string path = COVEY_BENCH_DIR "/../scenarios/paper.yaml";
  return read_study(load_overridden(path, settings), path, {});
}

std::string output_of(const std::vector<std::string>& command) {
  FILE* pipe = popen(shell_line(command).c_str(), "r");
  std::string output(limits::mebibyte, '\0');
  output.resize(pipe == nullptr ? 0 : std::fread(output.data(), 1, output.size(), pipe));
  if (pipe == nullptr || pclose(pipe) != 0) {
    throw RunError(
        fmt::format("`{}` failed; `./dev bench` installs what it needs", shell_line(command)));
  }
  return output;
}

} // namespace

Sample sweep(std::uint32_t runs, unsigned threads, const std::vector<std::string>& changes) {
  Study study = paper_study(changes);
  study.runs = runs;
  return time_runs(study.variants.front().scenario.agent_count(), runs, [&] {
    Tally tally;
    run_sweep(study, {{0, 0, runs}}, {.threads = threads},
              [&](const BatchResult& made) { tally.add(study.first_seed, made); });
    return tally.steps();
  });
}

Sample user_sweep(std::uint32_t runs) {
  return time_runs(14, runs, [&] {
    const Json result =
        Json::parse(output_of({COVEY_EXAMPLE, "sweep", "paper", "--json", "--threads", "1",
                               "--runs", fmt::to_string(runs), "--set", "world.size=10", "--set",
                               "agents={count: 14, controller: mine}"}));
    return result.at("cells").at(0).at("mean").get<double>() * runs;
  });
}

Sample raft_sweep(std::uint32_t runs) {
  constexpr std::uint64_t steps = 120;
  const std::string folder = COVEY_BENCH_DIR;
  return time_runs(3, runs, [&] {
    output_of({COVEY_RAFT, "sweep", folder + "/../examples/raft/raft.yaml", "--threads", "1",
               "--runs", fmt::to_string(runs), "--set", fmt::format("max_steps={}", steps)});
    return steps * runs;
  });
}

Sample hunt(std::uint32_t runs, const std::vector<std::string>& changes) {
  const Scenario scenario = paper_study(changes).variants.front().scenario;
  const HuntPlan plan = plan_of(scenario);
  return time_runs(scenario.agent_count(), runs, [&] {
    TrialExecutor executor{scenario, {}};
    if (const auto find = executor.first(
            runs, [&](std::uint64_t index) { return draw_trial(scenario, plan, index); },
            [](const TrialResult&) { return true; })) {
      throw RunError(find->result.reason.str());
    }
    return executor.stats().agent_steps / scenario.agent_count();
  });
}

Sample python_search(const std::string& script, std::uint32_t runs) {
  Sample sample;
  std::istringstream{
      output_of({COVEY_BENCH_PYTHON, "-B", COVEY_BENCH_DIR "/" + script, fmt::to_string(runs)})} >>
      sample.rate >> sample.mean_steps;
  return sample;
}

std::string page_figures() {
  const std::string folder = COVEY_BENCH_DIR;
  return output_of({"env", "PYTHONPATH=" + folder + "/../tests/python", COVEY_BENCH_PYTHON, "-B",
                    folder + "/page.py", COVEY_PROGRAM});
}

std::string script_figures(std::string_view name) {
  return output_of({name == "python" ? COVEY_BENCH_PYTHON : "python3", "-B",
                    COVEY_BENCH_DIR "/" + std::string{name} + ".py", COVEY_PROGRAM});
}

// Through the program, since that is what loads the physics.
double flight_speed() {
  const auto start = std::chrono::steady_clock::now();
  const std::string result = output_of({COVEY_PROGRAM, "run", "quadrotors-5", "--json"});
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return parse_number(parse_yaml(result, "the result").find("simulated_seconds")->text).value() /
         elapsed.count();
}

} // namespace covey::bench
