#include "config/keys/metrics.hpp"

#include "config/keys/programs.hpp"
#include "config/keys/python.hpp"
#include "config/scenario_reader.hpp"
#include "model/limits.hpp"
#include "model/table_columns.hpp"
#include "model/world/swarm_functions.hpp"

namespace covey {

namespace {

const Section<MetricSpec>& metric_keys() {
  static const Section<MetricSpec> keys{{
      key(&MetricSpec::var, text_type(),
          {.name = "var",
           .example = "error",
           .help = "A var; `distance` for the cells travelled; `separation` for the least between "
                   "two agents; or `air_load` for the air's use"}),
      key(&MetricSpec::over, word_type<MetricSpec::Over>({"max", "min", "mean", "sum"}),
          {.name = "over_agents",
           .fallback = "mean",
           .help = "How the agents' values are combined"}),
  }};
  return keys;
}

const Section<MetricSpec>& latency_keys() {
  static const Section<MetricSpec> keys{
      {
          key(&MetricSpec::from, pattern_type(),
              {.name = "from",
               .example = R"('dispatch (\S+)')",
               .help = "The line at which a latency begins"}),
          key(&MetricSpec::to, pattern_type(),
              {.name = "to",
               .example = R"('took (\S+)')",
               .help = "The line that ends it, with the same value in brackets"}),
      },
      [](const Value& value, MetricSpec&, ReadContext&) {
        require_like_brackets(value, "from", "to");
      }};
  return keys;
}

} // namespace

ValueType<std::map<std::string, MetricSpec>> metrics_type() {
  const ValueType<MetricSpec> of_var = section_type(metric_keys());
  const ValueType<MetricSpec> latency = section_type(latency_keys());
  const ValueType<SwarmFunction> function = function_type(
      [] { return metric_registry().names(); }, "covey::add_metric (for a var, write {var: NAME})");
  const ValueType<MetricSpec> either{
      [=](const Value& value, ReadContext& context) {
        if (value.is_map() && (value.find("from") || value.find("to"))) {
          return latency.read(value, context);
        }
        return value.is_map() && !value.find("python")
                   ? of_var.read(value, context)
                   : MetricSpec{.function = function.read(value, context)};
      },
      [=](const MetricSpec& metric) {
        return metric.is_latency()       ? latency.write(metric)
               : metric.function.empty() ? of_var.write(metric)
                                         : function.write(metric.function);
      },
      any_of_schema({of_var.schema, latency.schema, function.schema})};
  return named_type(either, "a map, as in {worst: {var: error, over_agents: max}}",
                    metric_name_problem, limits::metrics);
}

std::string metric_name_problem(std::string_view name) {
  const auto fits = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  };
  if (name.empty() || name.size() > limits::name_bytes ||
      std::isalpha(static_cast<unsigned char>(name[0])) == 0 || !std::ranges::all_of(name, fits)) {
    return fmt::format("must begin with a letter, and have up to {} letters, digits, _ and -",
                       limits::name_bytes);
  }
  const std::string lower = lower_case(name);
  return is_scenario_key(lower) || std::ranges::count(table::columns, lower) > 0
             ? "is taken by another column of a sweep's table; choose another"
             : "";
}

} // namespace covey
