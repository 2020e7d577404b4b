#include "backends/checker_reply.hpp"

#include <set>

#include <fmt/core.h>

#include "config/keys/metrics.hpp"
#include "model/limits.hpp"
#include "util/exact_json.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

bool is_between(const Json& value, std::uint64_t low, std::uint64_t high) {
  return value.is_number_unsigned() && value >= low && value <= high;
}

void read_metrics(const Json& given, const std::string& checker, Metrics& metrics) {
  for (const auto& [name, value] : given.get_ref<const Json::object_t&>()) {
    if (const std::string problem = metric_name_problem(name); !problem.empty()) {
      throw RunError(
          fmt::format("{} gives the metric {}, which {}", checker, excerpt(name), problem));
    }
    if (!(value.is_number() || value.is_null()) || metrics.size() == limits::metrics) {
      throw RunError(
          fmt::format("{} gives the metric {}, but it may give up to {}, each a number or null",
                      checker, excerpt(name), limits::metrics));
    }
    if (value.is_number()) {
      metrics[name] = value.get<double>();
    }
  }
}

} // namespace

CheckerReply read_checker_reply(std::string_view line, Step last_step, std::size_t agents,
                                const std::string& checker) {
  const std::optional<Json> object = parse_exact_json(line);
  if (!object || !object->is_object()) {
    return {std::string{line}};
  }
  CheckerReply reply;
  const auto is_agent = [&](const Json& id) { return is_between(id, 1, agents); };
  for (const auto& [key, value] : object->get_ref<const Json::object_t&>()) {
    if (key == "reason" && value.is_string()) {
      reply.reason = value;
    } else if (key == "step" && is_between(value, 0, last_step)) {
      reply.step = value.get<Step>();
    } else if (key == "agents" && value.is_array() &&
               std::all_of(value.begin(), value.end(), is_agent)) {
      const auto named = value.get<std::set<AgentId>>();
      reply.agents.assign(named.begin(), named.end());
    } else if (key == "metrics" && value.is_object()) {
      read_metrics(value, checker, reply.metrics);
    } else if (object->contains("reason")) {
      return {fmt::format(
          "{} (taken as plain text for its {}: a reply has only a reason, a step from 0 "
          "to {}, a list of agents from 1 to {}, and metrics)",
          line, excerpt(key), last_step, agents)};
    } else {
      return {std::string{line}};
    }
  }
  return reply;
}

} // namespace covey
