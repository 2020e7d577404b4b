#include "config/keys/programs.hpp"

#include "config/keys/exec.hpp"
#include "config/keys/fault_targets.hpp"
#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/vars.hpp"
#include "util/durations.hpp"
#include "util/pattern.hpp"
#include "util/units.hpp"

namespace covey {
namespace {

std::string variable_problem(std::string_view name) {
  return name.empty() || name.find_first_of({"=\0", 2}) != std::string_view::npos
             ? "must have at least one character, and no ="
             : "";
}

ValueType<std::uint64_t> size_type(std::uint64_t least) {
  return {[least](const Value& value, ReadContext&) {
            const std::optional<double> bytes = parse_size(value.node().text);
            if (bytes < static_cast<double>(least) || bytes > 0x1p50) {
              value.refuse(fmt::format("a size of at least {}, as in 64MiB", size_text(least)));
            }
            return static_cast<std::uint64_t>(*bytes);
          },
          [](std::uint64_t bytes) { return plain_node(size_text(bytes)); },
          or_with_unit({{"type", "integer"}})};
}

ValueType<AgentSet> robots_type() {
  ValueType<AgentSet> type = agent_set_type();
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    AgentSet agents = read(value, context);
    for (const AgentId id : members_of(agents)) {
      if (!context.scenario.is_robot(id)) {
        value.fail(fmt::format("names {}, which has a controller and no `command`; remove it",
                               context.scenario.names().text(id)));
      }
    }
    return agents;
  };
  return type;
}

void require_before_end(const Value& value, Step step, const Scenario& scenario) {
  if (step >= scenario.max_steps) {
    value.fail(
        fmt::format("is not before the run's end, at {}; make it earlier, or raise `duration`",
                    time_text(time_of(scenario.max_steps, scenario.step_length()))));
  }
}

void check_probe(const Value& value, Probe& probe, ReadContext& context) {
  require_robots(value, context.scenario);
  require_before_end(value.find("at").value_or(value), probe.at, context.scenario);
}

template <class T>
ValueType<std::vector<T>> one_or_list_type(const ValueType<T>& one, std::string_view wanted,
                                           std::size_t most) {
  ValueType<std::vector<T>> type = list_type(one, wanted);
  type.schema = any_of_schema({one.schema, type.schema});
  type.read = [one, most, read = type.read](const Value& value, ReadContext& context) {
    if (value.is_list() && value.node().items.size() > most) {
      value.fail(fmt::format("has more than {} entries; join some with |", most));
    }
    return value.is_list() ? read(value, context) : std::vector{one.read(value, context)};
  };
  return type;
}

} // namespace

void require_robots(const Value& value, const Scenario& scenario) {
  if (!scenario.has_robots()) {
    value.fail("is for unmodified programs, and no group has a `command`; remove it");
  }
}

ValueType<std::map<std::string, std::string>> env_type() {
  ValueType<std::map<std::string, std::string>> type =
      named_type(argument_type(), "a map, as in {GOMAXPROCS: 2}", variable_problem, 1000);
  type.schema = any_of_schema({type.schema, list_schema({{"type", "string"}, {"pattern", "="}})});
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    if (!value.is_list() || value.empty()) {
      return read(value, context);
    }
    Node map = map_node();
    for (const Value& item : value.items("")) {
      const std::size_t equals = item.node().text.find('=');
      if (equals == std::string::npos) {
        item.refuse("NAME=value");
      }
      Node name = item.node();
      Node text = item.node();
      name.text.erase(equals);
      text.text.erase(0, equals + 1);
      if (map.find(name.text) != nullptr) {
        item.fail(fmt::format("sets {} again; keep one", excerpt(name.text)));
      }
      map.keys.push_back(std::move(name));
      map.items.push_back(std::move(text));
    }
    return read(Value{map, value.name()}, context);
  };
  return type;
}

const Section<RobotLimits>& limits_keys() {
  static const Section<RobotLimits> keys{{
      key(&RobotLimits::processes, count_type(1, 1'000'000),
          {.name = "processes", .fallback = "512", .help = "Processes and threads at once"}),
      key(&RobotLimits::memory, size_type(8 * limits::mebibyte),
          {.name = "memory", .fallback = "2GiB", .help = "The memory of all its processes"}),
      key(&RobotLimits::files, size_type(4096),
          {.name = "files",
           .fallback = "256MiB",
           .help = "What its disk holds, and again all else that it writes"}),
      key(&RobotLimits::output, size_type(1),
          {.name = "output",
           .fallback = "64MiB",
           .help = "What its program and probes print in a run"}),
      key(&RobotLimits::frames, count_type(1, 10'000'000),
          {.name = "frames", .fallback = "200000", .help = "The frames that it sends in a second"}),
  }};
  return keys;
}

ValueType<std::vector<Probe>> probes_type() {
  static const Section<Probe> keys{
      {
          key(&Probe::at, steps_type(0, limits::steps),
              {.name = "at", .fallback = "0", .help = "When it starts"}),
          key(&Probe::agents, robots_type(),
              {.name = "agents", .help = "Where it runs; by default in every robot"}),
          key(&Probe::command, words_type(),
              {.name = "command",
               .example = "[ping, -c, 5, agent-2]",
               .help = "It must exit with status 0"}),
          key(&Probe::service, text_type(),
              {.name = "service",
               .help = "In a robot with several services, the one whose files it sees"}),
      },
      check_probe};
  return or_empty(block_list_type(section_type(keys),
                                  "a list, as in [{at: 5s, command: [ping, -c, 5, agent-2]}]",
                                  limits::probes, "probes"));
}

namespace {

ValueType<std::string> regular_expression_type() {
  ValueType<std::string> type = text_type();
  type.read = [](const Value& value, ReadContext&) {
    if (value.is_list() || value.is_map() || value.node().text.empty()) {
      value.refuse(R"(a regular expression, as in "panic|split brain")");
    }
    try {
      static_cast<void>(Pattern{value.text()});
    } catch (const std::invalid_argument& error) {
      value.fail(
          fmt::format(R"(is no regular expression: {}; put \ before a sign that stands for itself)",
                      error.what()));
    }
    return value.text();
  };
  return type;
}

} // namespace

ValueType<std::string> pattern_type() {
  ValueType<std::string> type = regular_expression_type();
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    require_robots(value, context.scenario);
    return read(value, context);
  };
  return type;
}

ValueType<std::map<std::string, std::string>> printed_vars_type() {
  return named_type(regular_expression_type(), R"(a map, as in {term: 'term (\d+)'})",
                    var_name_problem, limits::vars);
}

ValueType<std::vector<ExpectedLine>> expected_lines_type() {
  static const Section<ExpectedLine> keys{
      {
          key(&ExpectedLine::pattern, pattern_type(),
              {.name = "pattern", .example = "synced", .help = "A regular expression"}),
          key(&ExpectedLine::from, steps_type(0, limits::steps),
              {.name = "from",
               .fallback = "0",
               .help = "Earlier lines do not count",
               .omit_default = true}),
          key(&ExpectedLine::by, steps_type(1, limits::steps),
              {.name = "by", .help = "By default the run's end"}),
          key(&ExpectedLine::agents, robots_type(),
              {.name = "agents", .help = "Who prints it; by default every robot"}),
      },
      [](const Value& value, ExpectedLine& line, ReadContext& context) {
        require_before_end(value.find("from").value_or(value), line.from, context.scenario);
        if (line.by && line.by <= line.from) {
          value.find("by")->refuse("later than `from`");
        }
      }};
  const ValueType<ExpectedLine> map = section_type(keys);
  const ValueType<ExpectedLine> one{
      [read = map.read](const Value& value, ReadContext& context) {
        return value.is_map() ? read(value, context)
                              : ExpectedLine{pattern_type().read(value, context)};
      },
      map.write, any_of_schema({map.schema, text_type().schema})};
  return one_or_list_type(one, "a map, as in {pattern: synced, by: 60s}", limits::yaml_values);
}

ValueType<std::vector<std::string>> patterns_type() {
  return one_or_list_type(pattern_type(), "a regular expression, or a list of them",
                          limits::patterns);
}

void require_like_brackets(const Value& map, std::string_view first, std::string_view second) {
  const auto has_brackets = [&](std::string_view key) {
    return Pattern{map.find(key)->text()}.has_brackets();
  };
  if (has_brackets(first) != has_brackets(second)) {
    map.find(second)->fail(
        fmt::format("can never pair with `{}`, since only one has a value in brackets; give both "
                    "one, or write (?: ) for brackets that only group",
                    first));
  }
}

namespace {

void check_within(const Value& value, const Duration& within, ReadContext& context) {
  if (!within.time) {
    warn_of_bare_steps(value, within.whole_steps(), context);
  }
  if (within.steps >= context.scenario.max_steps) {
    value.fail(
        "is not shorter than the run, so it could never fail; lower it, or raise `duration`");
  }
}

void check_notice(const Value& value, Notice& rule, ReadContext& context) {
  require_like_brackets(value, "found", "lost");
  check_within(*value.find("within"), rule.within, context);
  const bool has_brackets = Pattern{rule.found}.has_brackets();
  if (rule.found == rule.lost) {
    value.find("lost")->fail("is the same as `found`, so it could never fail; give each its own");
  } else if (!has_brackets && rule.peer.empty()) {
    value.fail(R"(does not say whom its lines are about; put brackets round the peer's name, as )"
               R"(in 'lost (\S+)', or add `peer`)");
  } else if (has_brackets && !rule.peer.empty()) {
    value.find("peer")->fail("is also named by the patterns' brackets; remove it, or write (?: ) "
                             "for brackets that only group");
  } else if (!has_brackets && !is_one_agent(rule.peer)) {
    value.find("peer")->refuse("one robot");
  }
}

} // namespace

ValueType<std::vector<LeadsTo>> leads_to_type() {
  static const Section<LeadsTo> keys{
      {
          key(&LeadsTo::cause, pattern_type(),
              {.name = "cause", .example = R"('dispatch (\S+)')", .help = "A regular expression"}),
          key(&LeadsTo::effect, pattern_type(),
              {.name = "effect",
               .example = R"('done (\S+)')",
               .help = "The line that must follow, with the same value in brackets"}),
          key(&LeadsTo::within, duration_type(1, limits::steps),
              {.name = "within", .example = "30s", .help = "How soon"}),
      },
      [](const Value& value, LeadsTo& rule, ReadContext& context) {
        require_like_brackets(value, "cause", "effect");
        check_within(*value.find("within"), rule.within, context);
      }};
  return one_or_list_type(section_type(keys),
                          "a map, as in {cause: asked, effect: answered, within: 30s}",
                          limits::patterns);
}

ValueType<std::vector<Notice>> notices_type() {
  static const Section<Notice> keys{
      {
          key(&Notice::found, pattern_type(),
              {.name = "found",
               .example = R"('found (\S+)')",
               .help = "The line for a peer that is there, with its name or number in brackets"}),
          key(&Notice::lost, pattern_type(),
              {.name = "lost", .example = R"('lost (\S+)')", .help = "That for one that is gone"}),
          key(&Notice::within, duration_type(1, limits::steps),
              {.name = "within", .example = "20s", .help = "How soon after the peer is cut off"}),
          key(&Notice::peer, robots_type(),
              {.name = "peer", .help = "Whom the lines are about, if they have no brackets"}),
      },
      check_notice};
  return one_or_list_type(section_type(keys),
                          R"(a map, as in {found: 'found (\S+)', lost: 'lost (\S+)', within: 20s})",
                          limits::patterns);
}

} // namespace covey
