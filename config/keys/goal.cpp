#include "config/keys/goal.hpp"

#include "config/keys/exec.hpp"
#include "config/keys/path_rules.hpp"
#include "config/keys/programs.hpp"
#include "config/keys/python.hpp"
#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/vars.hpp"
#include "model/world/swarm_functions.hpp"

namespace covey {

namespace {

ValueType<Interval> interval_type() {
  static constexpr std::string_view wanted = "a lowest and a highest value, as in [0, 1]";
  const ValueType<std::array<double, 2>> ends = array_type<2>(number_type(), wanted);
  return {[=](const Value& value, ReadContext& context) {
            const double low = ends.read(value, context).front();
            return Interval{low, value.items(wanted).back().number(low)};
          },
          [=](const Interval& interval) {
            return ends.write({interval.low, interval.high});
          },
          ends.schema};
}

ValueType<ExecCommand> checker_type() {
  ValueType<ExecCommand> type = exec_type();
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    if (!value.is_map()) {
      value.refuse("a program, as in {exec: [python3, check.py]}");
    }
    return read(value, context);
  };
  return type;
}

ValueType<SwarmFunction> invariant_type() {
  return function_type([] { return invariant_registry().names(); },
                       "covey::add_invariant (in another language, use expect.checker)");
}

const Section<VarRules>& var_keys() {
  static const Section<VarRules> keys{{
      key(&VarRules::never_falls, flag_type(),
          {.name = "never_falls",
           .fallback = "false",
           .help = "No agent's value falls",
           .omit_default = true}),
      key(&VarRules::never_rises, flag_type(),
          {.name = "never_rises",
           .fallback = "false",
           .help = "No agent's value rises",
           .omit_default = true}),
      key(&VarRules::within, interval_type(),
          {.name = "within", .help = "[low, high], for every agent at every step"}),
      key(&VarRules::agree_by, steps_type(0, limits::steps),
          {.name = "agree_by",
           .help = "The step at which all agents that are up have the same value"}),
      key(&VarRules::unique, flag_type(),
          {.name = "unique",
           .fallback = "false",
           .help = "No two running agents have the same value at one step",
           .omit_default = true}),
  }};
  return keys;
}

void refuse_idle_rules(const Value& value, Expectations& expect, ReadContext& context) {
  if (expect.programs_succeed) {
    require_robots(*value.find("programs_succeed"), context.scenario);
  }
  for (const std::string_view key :
       {"state_within", "consensus_by", "never_falls", "never_rises", "stays_settled"}) {
    if (const std::optional<Value> given = value.find(key);
        given && context.scenario.features.empty()) {
      given->fail("is about states, which a scenario without features lacks; use expect.vars");
    }
  }
}

ScenarioKey<Goal> goal_kind_key(const KeyInfo& info) {
  static const std::vector<std::string_view> words{"none", "consensus", "exit", "checks"};
  return {
      info,
      {{"enum", words}},
      [](const Value& value, Goal& goal, ReadContext& context) {
        const std::size_t word = value.choice(words);
        goal = {.consensus = word == 1, .on_exit = word == 2, .on_checks = word == 3};
        if (word > 1) {
          require_robots(value, context.scenario);
        }
      },
      [](const Goal& goal) {
        return plain_node(words[goal.on_checks ? 3 : goal.on_exit ? 2 : goal.consensus ? 1 : 0]);
      }};
}

void fit_goal_to_features(const Value& value, Goal& goal, ReadContext& context) {
  if (!context.scenario.features.empty()) {
    return;
  }
  if (goal.consensus && value.find("kind")) {
    value.find("kind")->fail(
        "needs features to agree on; remove it, or use expect.vars with agree_by");
  }
  goal.consensus = false;
}

} // namespace

const Section<Goal>& goal_keys() {
  static const Section<Goal> keys{
      {
          goal_kind_key({.name = "kind",
                         .fallback = "consensus",
                         .help = "`none` runs all max_steps, as does any scenario without "
                                 "features. `exit` ends the run when all programs and probes have, "
                                 "and `checks` when `probes`, `all_print` and `reaches` are met"}),
          key(&Goal::epsilon, positive_type(),
              {.name = "epsilon",
               .fallback = "0.01",
               .help = "An agent is settled when each state is less than this from its feature's "
                       "value"}),
      },
      fit_goal_to_features};
  return keys;
}

const Section<Expectations>& expect_keys() {
  static const Section<Expectations> keys{
      {
          key(&Expectations::state_within, interval_type(),
              {.name = "state_within", .help = "[low, high], for every state at every step"}),
          key(&Expectations::consensus_by, steps_type(0, limits::steps),
              {.name = "consensus_by", .help = "The step by which the swarm has agreed"}),
          key(&Expectations::never_falls, flag_type(),
              {.name = "never_falls",
               .fallback = "false",
               .help = "No state falls from one step to the next",
               .omit_default = true}),
          key(&Expectations::never_rises, flag_type(),
              {.name = "never_rises",
               .fallback = "false",
               .help = "No state rises from one step to the next",
               .omit_default = true}),
          key(&Expectations::stays_settled, flag_type(),
              {.name = "stays_settled",
               .fallback = "false",
               .help = "An agent that is settled on every feature stays so",
               .omit_default = true}),
          key(&Expectations::checker, checker_type(),
              {.name = "checker",
               .help = "A program that gets the run's export, and exits 0 to accept it"}),
          key(&Expectations::vars,
              named_type(section_type(var_keys()), "a map, as in {term: {never_falls: true}}",
                         var_name_problem, limits::vars),
              {.name = "vars", .help = "Rules for the vars that controllers report, by name"}),
          key(&Expectations::always, invariant_type(),
              {.name = "always", .help = "A Python or C++ function that holds at every step"}),
          key(&Expectations::at_end, invariant_type(),
              {.name = "at_end", .help = "A Python or C++ function that holds at the last step"}),
          key(&Expectations::programs_succeed, flag_type(),
              {.name = "programs_succeed",
               .fallback = "false",
               .help = "No program exits with an error or dies, other than by a crash fault",
               .omit_default = true}),
          key(&Expectations::never_prints, pattern_type(),
              {.name = "never_prints",
               .help = "A regular expression that no line of a program matches"}),
          key(&Expectations::all_print, expected_lines_type(),
              {.name = "all_print",
               .help = "What every program prints, as in {pattern: synced, by: 60s}"}),
          key(&Expectations::at_most_once, patterns_type(),
              {.name = "at_most_once",
               .help = "A line that comes at most once for each value in its brackets, over all "
                       "robots"}),
          key(&Expectations::leads_to, leads_to_type(),
              {.name = "leads_to",
               .help = "A line that another must follow in time, as in {cause: asked, effect: "
                       "answered, within: 30s}"}),
          key(&Expectations::notices, notices_type(),
              {.name = "notices",
               .help = "A robot tells in time of each peer that has been cut off from it"}),
          key(&Expectations::sometimes, patterns_type(),
              {.name = "sometimes", .help = "A line that some run of a hunt must print"}),
          key(&Expectations::min_separation, separation_rule_type(),
              {.name = "min_separation",
               .help = "No two agents with positions ever come closer, as in 2m"}),
          key(&Expectations::stays_within, box_type(),
              {.name = "stays_within",
               .help = "Two corners of a box, in metres, that no agent with a position leaves"}),
          key(&Expectations::reaches, destinations_type(),
              {.name = "reaches", .help = "Places that agents must get to"}),
      },
      refuse_idle_rules};
  return keys;
}

std::vector<std::string> expectation_names(const Scenario& scenario) {
  std::vector<std::string> names;
  const Node expect = expect_keys().write(scenario.expect);
  for (const auto& [key, value] : Value{expect, "expect"}.entries()) {
    if (key->text != "vars") {
      names.push_back(value.name());
      continue;
    }
    for (const auto& [var, rules] : value.entries()) {
      std::ranges::transform(rules.entries(), std::back_inserter(names),
                             [](const auto& rule) { return rule.second.name(); });
    }
  }
  return names;
}

} // namespace covey
