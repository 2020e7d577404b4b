#include "config/keys/goal.hpp"

#include "config/keys/exec.hpp"
#include "config/keys/faults.hpp"
#include "config/keys/value_types.hpp"
#include "model/faults/fault_kind.hpp"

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

constexpr std::string_view wanted_kinds = "a list of fault kinds, as in [loss, delay]";

void refuse_repeated_kinds(const Value& value, HuntPlan& plan, ReadContext& /*context*/) {
  for (std::size_t i = 0; i < plan.kinds.size(); ++i) {
    if (std::ranges::count(std::span{plan.kinds}.first(i), plan.kinds[i]) > 0) {
      value.find("kinds")->items(wanted_kinds)[i].fail(
          fmt::format("lists {} again; keep one", plan.kinds[i]->name()));
    }
  }
}

} // namespace

const Section<Goal>& goal_keys() {
  static const Section<Goal> keys{{
      key(&Goal::consensus, either_type("none", "consensus"),
          {.name = "kind", .fallback = "consensus", .help = "`none` runs all max_steps"}),
      key(&Goal::epsilon, positive_type(),
          {.name = "epsilon",
           .fallback = "0.01",
           .help =
               "An agent is settled when each state is less than this from its feature's value"}),
  }};
  return keys;
}

const Section<Expectations>& expect_keys() {
  static const Section<Expectations> keys{{
      key(&Expectations::state_within, interval_type(),
          {.name = "state_within", .help = "[low, high], for every state at every step"}),
      key(&Expectations::consensus_by, count_type(0, limits::steps),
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
  }};
  return keys;
}

const Section<HuntPlan>& hunt_keys() {
  static const Section<HuntPlan> keys{
      {
          key(&HuntPlan::kinds, list_type(fault_kind_type(), wanted_kinds),
              {.name = "kinds",
               .help = "The fault kinds to try; by default those that alter no value"}),
          key(&HuntPlan::until, count_type(1, limits::steps),
              {.name = "until",
               .help =
                   "The step by which its faults are over; by default half the run, up to 200"}),
      },
      refuse_repeated_kinds};
  return keys;
}

} // namespace covey
