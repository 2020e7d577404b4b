#include "trace/export.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "trace/trace_reader.hpp"

namespace covey {
namespace {

Exit export_trace(const Arguments& arguments) {
  const bool csv = arguments.choice("format", {"jsonl", "csv"}) == 1;
  TraceReader trace{arguments.operands().front()};
  if (csv) {
    print(csv_header(trace.features()));
  }
  for (Snapshot snapshot; trace.next(snapshot);) {
    print(csv ? csv_rows(snapshot) : json_line(snapshot));
  }
  finish_output();
  if (const std::optional<std::string> warning = trace.warning()) {
    warn(*warning);
  }
  return Exit::success;
}

} // namespace

Subcommand export_command() {
  return {.name = "export",
          .usage = "TRACE [--format jsonl|csv]",
          .summary = "Print a trace's steps as JSON lines or CSV",
          .operand = "a trace",
          .options = {{"format", "NAME",
                       "jsonl (the default), a line per step; or csv, a row per agent and step"}},
          .examples = "  covey export run.mcap --format csv > run.csv\n",
          .run = export_trace};
}

} // namespace covey
