#include "trace/export.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "trace/message_export.hpp"
#include "trace/trace_reader.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

Exit export_trace(const Arguments& arguments) {
  const bool csv = arguments.choice("format", {"jsonl", "csv"}) == 1;
  TraceReader trace{arguments.operands().front()};
  const AgentNames names = trace.names();
  std::optional<MessageExport> messages;
  if (arguments.has("messages")) {
    if (csv || !trace.has_messages()) {
      throw InputError(
          csv ? "--messages prints JSON lines; remove --format csv"
              : "this trace has format 1, which holds no messages; record its run again");
    }
    messages.emplace(print, names, trace.networks());
  }
  if (csv) {
    print(csv_header(trace.features(), trace.is_3d() ? 3 : trace.has_positions() ? 2 : 0, names));
  }
  for (Snapshot snapshot; trace.next(snapshot);) {
    messages
        ? messages->add(snapshot)
        : print(csv ? csv_rows(snapshot, names) : json_line(snapshot, names, trace.networks()));
  }
  if (messages) {
    messages->finish();
  }
  finish_output();
  if (const std::optional<std::string> warning = trace.warning()) {
    warn(*warning);
  }
  return Exit::success;
}

} // namespace

Subcommand export_command() {
  return {
      .name = "export",
      .usage = "TRACE [--format jsonl|csv] [--messages]",
      .summary = "Print a trace's steps, or its messages",
      .operand = "a trace",
      .options = {{"format", "NAME",
                   "jsonl (the default), a line per step; or csv, a row per agent and step"},
                  {"messages", "", "a line per message instead, with its payload and its fate"}},
      .examples = "  covey export run.mcap --format csv > run.csv\n"
                  "  covey export run.mcap --messages\n",
      .run = export_trace};
}

} // namespace covey
