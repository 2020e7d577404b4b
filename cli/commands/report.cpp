#include <filesystem>

#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "report/report.hpp"
#include "report/report_file.hpp"
#include "studies/sweep/sweep_report.hpp"
#include "studies/sweep/table_reader.hpp"
#include "trace/mcap.hpp"
#include "trace/movement_codec.hpp"
#include "trace/trace_reader.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/install_paths.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

bool is_trace(const std::string& path) {
  std::error_code ignored;
  std::string start(mcap::magic.size(), '\0');
  return path.ends_with(".mcap") ||
         (std::filesystem::is_regular_file(path, ignored) &&
          std::ifstream{path}.read(start.data(), std::ssize(start)) && start == mcap::magic);
}

std::string page_of_trace(const std::string& path, std::vector<std::string>& warnings) {
  TraceReader trace{path};
  ReplayBuffer buffer{trace.scenario(), trace.has_messages()};
  for (Snapshot snapshot; trace.next(snapshot);) {
    buffer.on_snapshot(snapshot);
  }
  FaultPlan faults{trace.scenario().faults};
  for (const FaultChange& change : trace.changes()) {
    change.added ? static_cast<void>(faults.add(*change.added))
                 : faults.heal(change.index, change.step);
  }
  if (const std::optional<std::string> warning = trace.warning()) {
    warnings.push_back(*warning);
  }
  RunDetails details{.faults = faults.all(), .warnings = warnings};
  if (!trace.scenario().period && !buffer.steps().empty()) {
    details.command = replay_command_for(path, trace.scenario());
  }
  if (const std::optional<pb::TraceResult>& result = trace.result()) {
    details.outcome = result->outcome();
    details.reason = result->reason();
    details.digest = result->digest();
    details.near_miss =
        result->has_near_miss() ? std::optional{decode(result->near_miss())} : std::nullopt;
    details.reproducible = result->reproducible();
    details.hits.assign(result->hits().begin(), result->hits().end());
    details.metrics.insert(result->metrics().begin(), result->metrics().end());
    details.step_at_fault =
        result->has_step_at_fault() ? std::optional{result->step_at_fault()} : std::nullopt;
    details.agents_at_fault.assign(result->agents_at_fault().begin(),
                                   result->agents_at_fault().end());
  }
  return run_report(buffer, details);
}

std::string page_of_table(const std::string& path, std::vector<std::string>& warnings) {
  TableReader reader{path};
  const SweepResult result = read_table(reader);
  if (result.variants.empty()) {
    throw InputError(fmt::format("{}: has no runs; complete it with `covey sweep --resume`", path));
  }
  const auto garbled = [](const std::string& text) { return !is_utf8(text); };
  if (garbled(result.name) ||
      std::ranges::any_of(result.variants, [&](const VariantResult& variant) {
        return std::ranges::any_of(variant.values, garbled);
      })) {
    warnings.push_back(
        fmt::format("{} is not UTF-8, so some labels are garbled; save it as UTF-8", path));
  }
  if (reader.cut_off()) {
    warnings.push_back(fmt::format("{} was cut off in its last row, which is left out", path));
  }
  if (const auto [least, most] = std::ranges::minmax_element(
          result.variants, {}, [](const VariantResult& variant) { return variant.tally.runs(); });
      least->tally.runs() != most->tally.runs()) {
    warnings.push_back(fmt::format("the cells of {}, by {}, have {} to {} runs, so the sweep may "
                                   "not be complete, or it did not vary one of those",
                                   path,
                                   printable(fmt::to_string(fmt::join(result.keys, " and ")), 200),
                                   least->tally.runs(), most->tally.runs()));
  }
  return sweep_report(result, "", warnings);
}

Exit make_report(const Arguments& arguments) {
  const std::string& source = arguments.operands().front();
  const ReportFile file{
      arguments.text("output").value_or(std::filesystem::path{source}.replace_extension(".html"))};
  std::vector<std::string> warnings;
  file.write(is_trace(source) ? page_of_trace(source, warnings) : page_of_table(source, warnings));
  std::ranges::for_each(warnings, warn);
  if (arguments.has("json")) {
    print_json({{"report", file.path()}, {"warnings", json_list(warnings)}});
  } else {
    print(fmt::format("The report is in {}\n", file.path()));
  }
  return Exit::success;
}

} // namespace

Subcommand report_command() {
  return {.name = "report",
          .usage = "TRACE|CSV [-o FILE.html]",
          .summary = "Make a web page of a trace, or of a sweep's table",
          .operand = "a trace, or a sweep's table",
          .options = {{.name = "output",
                       .value = "FILE.html",
                       .help = "where to write it (beside the input, ending in .html)",
                       .letter = 'o'},
                      option::json},
          .examples = "  covey report run.mcap -o run.html\n"
                      "  covey report sizes.csv\n",
          .run = make_report};
}

} // namespace covey
