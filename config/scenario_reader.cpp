#include "config/scenario_reader.hpp"

#include <filesystem>

#include <fmt/core.h>

#include "config/keys/agents.hpp"
#include "config/keys/faults.hpp"
#include "config/keys/physics.hpp"
#include "config/keys/world.hpp"
#include "config/overrides.hpp"
#include "config/reachability.hpp"
#include "model/limits.hpp"
#include "util/durations.hpp"
#include "util/files.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

// Before any other key: a newer format may well have keys that this release does not know.
void check_version(const Value& root) {
  const std::optional<Value> version = root.find("version");
  if (version && version->count(1, never) > scenario_version) {
    version->fail(fmt::format("is {}, but this release reads scenarios up to version {}; upgrade "
                              "Covey",
                              version->text(), scenario_version));
  }
}

Radio read_radio(const Value& value, std::vector<std::string>& notes) {
  const Fields fields =
      value.fields({"range", "link_drop", "loss", "distance_loss", "line_of_sight", "enforce"});
  const auto chance = [&](std::string_view key) {
    const std::optional<Value> given = fields[key];
    return given ? given->chance() : 0;
  };
  Radio radio{.link_drop = chance("link_drop"),
              .loss = chance("loss"),
              .distance_loss = chance("distance_loss")};
  if (const std::optional<Value> range = fields["range"]) {
    radio.range = range->number(0);
  }
  if (const std::optional<Value> sight = fields["line_of_sight"]) {
    radio.line_of_sight = sight->flag();
  }
  if (const std::optional<Value> enforce = fields["enforce"]) {
    radio.in_kernel = enforce->choice({"agent", "kernel"}) == 1;
  }
  if (radio.range < 1 && (radio.distance_loss > 0 || radio.line_of_sight)) {
    notes.push_back(fmt::format("{}: distance_loss and line_of_sight do nothing while radio.range "
                                "is below 1, since peers then share a cell",
                                value.node().place.str()));
  }
  return radio;
}

std::optional<std::chrono::milliseconds> read_clock(const Value& value) {
  if (!value.is_map()) {
    if (value.node().text != "lockstep") {
      value.refuse("lockstep, or a period, as in {realtime: 100ms}");
    }
    return std::nullopt;
  }
  const Value period = value.fields({"realtime"}).need("realtime", "100ms");
  const std::optional<std::chrono::milliseconds> time = parse_duration(period.node().text);
  if (!time || parse_number(period.node().text)) {
    period.refuse("a time with its unit, from 1ms to a day, as in 100ms or 2s");
  }
  return time;
}

Goal read_goal(const Value& value) {
  const Fields fields = value.fields({"kind", "epsilon"});
  Goal goal;
  if (const std::optional<Value> kind = fields["kind"]) {
    goal.consensus = kind->choice({"consensus", "none"}) == 0;
  }
  if (const std::optional<Value> epsilon = fields["epsilon"]) {
    goal.epsilon = epsilon->positive();
  }
  return goal;
}

Expectations read_expectations(const Value& value, const Origin& origin) {
  const Fields fields = value.fields(
      {"state_within", "consensus_by", "never_falls", "never_rises", "stays_settled", "checker"});
  const auto wanted = [&](std::string_view key) { return fields[key] && fields[key]->flag(); };
  Expectations expect{.never_falls = wanted("never_falls"),
                      .never_rises = wanted("never_rises"),
                      .stays_settled = wanted("stays_settled")};
  if (const std::optional<Value> checker = fields["checker"]) {
    if (!checker->is_map()) {
      checker->refuse("a program, as in {exec: [python3, check.py]}");
    }
    expect.checker = read_program(*checker, origin.folder);
  }
  if (const std::optional<Value> within = fields["state_within"]) {
    constexpr std::string_view wanted = "a lowest and a highest value, as in [0, 1]";
    const std::vector<Value> ends = within->items(wanted);
    if (ends.size() != 2) {
      within->refuse(wanted);
    }
    expect.state_within = {ends[0].number(), ends[1].number(ends[0].number())};
  }
  if (const std::optional<Value> deadline = fields["consensus_by"]) {
    expect.consensus_by = deadline->count(0, limits::steps);
  }
  return expect;
}

HuntPlan read_hunt(const Value& value) {
  const Fields fields = value.fields({"kinds", "until"});
  HuntPlan plan;
  if (const std::optional<Value> kinds = fields["kinds"]) {
    for (const Value& item : kinds->items("a list of fault kinds, as in [loss, delay]")) {
      const FaultKind kind = read_fault_kind(item);
      if (std::ranges::count(plan.kinds, kind) > 0) {
        item.fail(fmt::format("lists {} again; keep one", name_of(kind)));
      }
      plan.kinds.push_back(kind);
    }
  }
  if (const std::optional<Value> until = fields["until"]) {
    plan.until = until->count(1, limits::steps);
  }
  return plan;
}

void read_faults(const Value& value, Scenario& scenario) {
  if (value.empty()) {
    return;
  }
  for (const Value& fault : value.items("a list of faults, as in [{kind: loss, p: 0.3}]")) {
    if (scenario.faults.size() == limits::faults) {
      fault.fail(fmt::format("is beyond the limit of {} faults; use fewer", limits::faults));
    }
    scenario.faults.push_back(read_fault(fault, scenario));
  }
}

} // namespace

const std::vector<std::string_view>& scenario_keys() {
  static const std::vector<std::string_view> keys{
      "version", "name",  "seed",   "max_steps", "clock",  "world", "features",
      "agents",  "radio", "faults", "goal",      "expect", "hunt"};
  return keys;
}

Node load_overridden(const std::string& path, const std::vector<std::string>& overrides) {
  Node root = parse_yaml(read_file(path, limits::scenario_bytes), path);
  for (const std::string& assignment : overrides) {
    apply_override(root, assignment, "--set");
  }
  return root;
}

CheckedScenario load_scenario(const std::string& path, const std::vector<std::string>& overrides) {
  return read_scenario(load_overridden(path, overrides), path);
}

CheckedScenario read_scenario(const Node& root, const std::string& path,
                              std::shared_ptr<const Grid> grid) {
  const Value top{root};
  check_version(top);
  if (top.find("image") && top.find("resolution")) {
    top.fail("is a ROS map, not a scenario; name it in one, as world.map");
  }
  const Fields fields = top.fields(scenario_keys());
  const std::filesystem::path file{path};
  const Origin origin{file.parent_path(), grid != nullptr};
  CheckedScenario checked{{.name = file.stem(), .grid = std::move(grid)}};
  auto& [scenario, notes] = checked;
  if (const std::optional<Value> name = fields["name"]) {
    scenario.name = name->text();
  }
  if (const std::optional<Value> seed = fields["seed"]) {
    scenario.seed = seed->whole(0, std::numeric_limits<std::uint64_t>::max());
  }
  if (const std::optional<Value> max_steps = fields["max_steps"]) {
    scenario.max_steps = max_steps->count(0, limits::steps);
  }
  if (const std::optional<Value> radio = fields["radio"]) {
    scenario.radio = read_radio(*radio, notes);
  }
  if (const std::optional<Value> clock = fields["clock"]) {
    scenario.period = read_clock(*clock);
    if (!scenario.period && scenario.radio.in_kernel) {
      clock->refuse("real time under radio.enforce: kernel, as in {realtime: 100ms}");
    }
  } else if (scenario.radio.in_kernel) {
    scenario.period = std::chrono::milliseconds{100};
  }
  read_world(fields.need("world", "{size: 5}"), file.parent_path(), scenario, notes);
  read_features(fields.need("features", "[{nodes: [4, 5, 6]}]"), scenario);
  const Value agents = fields.need("agents", "{count: 5}");
  read_agents(agents, origin, scenario);
  if (const std::optional<Value> physics = fields["world"]->find("physics")) {
    scenario.physics = read_physics(*physics, scenario);
  }
  if (const std::optional<Value> faults = fields["faults"]) {
    read_faults(*faults, scenario);
  }
  if (const std::optional<Value> goal = fields["goal"]) {
    scenario.goal = read_goal(*goal);
  }
  if (const std::optional<Value> expect = fields["expect"]) {
    scenario.expect = read_expectations(*expect, origin);
  }
  if (const std::optional<Value> hunt = fields["hunt"]) {
    scenario.hunt = read_hunt(*hunt);
  }
  plan_starts(agents, scenario, notes);
  return checked;
}

} // namespace covey
