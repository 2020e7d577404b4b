#include "model/world/latency_meter.hpp"

#include "model/world/property_checker.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <fmt/format.h>

namespace covey {

LatencyMeter::LatencyMeter(const Scenario& scenario) {
  for (const auto& [name, metric] : scenario.metrics) {
    if (metric.is_latency()) {
      pairs_.try_emplace(name, metric.from, metric.to, line_slack(scenario));
      latencies_[name] = {};
    }
  }
}

void LatencyMeter::take_line(const ProgramEvent& line) {
  for (auto& [name, pairs] : pairs_) {
    if (const auto pair = pairs.take(line)) {
      latencies_[name].push_back(
          in_seconds(std::max(pair->second - pair->first.line.time, Time{})));
    }
  }
}

std::vector<std::string> LatencyMeter::warnings(Time end) const {
  std::vector<std::string> texts;
  for (const auto& [name, pairs] : pairs_) {
    const std::vector<double>& samples = latencies_.at(name);
    const LinePairs::Cause* cause = pairs.longest_waiting();
    if (cause != nullptr &&
        (samples.empty() || in_seconds(end - cause->line.time) > std::ranges::max(samples))) {
      texts.push_back(
          fmt::format("the metric {} leaves out {} that no `to` has followed, as {} at {}", name,
                      counted(pairs.waiting(), "line"), excerpt(cause->line.text),
                      moment_text(cause->line.time)));
    } else if (samples.empty()) {
      texts.push_back(
          fmt::format("the metric {} has no value, since no line matched its `from`", name));
    }
  }
  return texts;
}

} // namespace covey
