#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/key_files.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/run_summary.hpp"
#include "config/yaml/parser.hpp"
#include "control/control_server.hpp"
#include "util/encoding.hpp"
#include "util/errors.hpp"
#include "util/json.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// A fault as one YAML map, or as its kind and KEY=VALUE words.
std::string fault_text(const std::vector<std::string>& words) {
  if (words.size() == 1 && words[0].find(':') != std::string::npos) {
    return words[0];
  }
  std::vector<std::string> entries;
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos && !entries.empty()) {
      throw InputError(fmt::format("{} is not KEY=VALUE; quote a value that has spaces, as in "
                                   "'agents=[1, 2]'",
                                   excerpt(word)));
    }
    entries.push_back(equals == std::string::npos
                          ? "kind: " + word
                          : word.substr(0, equals) + ": " + word.substr(equals + 1));
  }
  // As a block, so that a comma in a value stays in that value.
  return fmt::format("{}", fmt::join(entries, "\n"));
}

pb::ControlRequest request_for(const std::string& verb, const std::vector<std::string>& words) {
  pb::ControlRequest request;
  if (verb == "add" && !words.empty()) {
    const std::string text = fault_text(words);
    parse_yaml_argument(text, "cannot add it"); // Its mistakes need no running swarm to be told.
    request.set_add(valid_utf8(text));
  } else if (verb == "heal" && !words.empty()) {
    for (const std::string& word : words) {
      request.mutable_heal()->add_targets(valid_utf8(word));
    }
  } else if (verb == "list" && words.empty()) {
    request.mutable_list();
  } else {
    throw InputError("`covey fault` takes `add FAULT`, `heal NUMBER|KIND|all` or `list`, as in "
                     "`add loss p=0.3`");
  }
  return request;
}

void print_as_json(const pb::ControlReply& reply) {
  Json faults = Json::array();
  for (const pb::ControlReply::Fault& fault : reply.faults()) {
    faults.push_back(Json{{"id", fault.id()},
                          {"kind", fault.kind()},
                          {"phase", fault.phase()},
                          {"hits", fault.hits()},
                          {"yaml", fault.yaml()}});
  }
  print_json({{"step", reply.step()}, {"faults", faults}});
}

void print_as_text(const std::string& verb, const pb::ControlReply& reply) {
  if (verb == "list" || reply.faults().empty()) {
    print(fmt::format("{}{} at step {}\n", counted(reply.faults().size(), "fault"),
                      verb == "heal" ? " to heal" : "", reply.step()));
  }
  for (const pb::ControlReply::Fault& fault : reply.faults()) {
    print(verb == "list" ? fmt::format("  fault {}: {}, {}: {}\n", fault.id(), fault.phase(),
                                       counted(fault.hits(), "hit"), fault.yaml())
                         : fmt::format("{}ed fault {} at step {}: {}\n", verb, fault.id(),
                                       reply.step(), fault.yaml()));
  }
}

Exit send_request(const Arguments& arguments) {
  const std::vector<std::string>& words = arguments.operands();
  const pb::ControlRequest request = request_for(words.front(), {words.begin() + 1, words.end()});
  const pb::ControlReply reply =
      ask(arguments.target("control"), key_from(arguments, Role::control), request,
          arguments.duration("timeout").value_or(std::chrono::seconds{5}));
  if (!reply.error().empty()) {
    throw InputError(reply.error());
  }
  arguments.has("json") ? print_as_json(reply) : print_as_text(words.front(), reply);
  return Exit::success;
}

} // namespace

Subcommand fault_command() {
  return {.name = "fault",
          .usage = "--control ENDPOINT add FAULT | heal NUMBER|KIND|all... | list",
          .summary = "Add, heal or list the faults of a running swarm",
          .operand = "add, heal or list",
          .more_operands = true,
          .options = {{"control", "ENDPOINT", "the run's --control address"},
                      {"timeout", "TIME", "give up if the run does not answer in this time (5s)"},
                      option::keys,
                      option::json},
          .examples = "  covey fault --control tcp://127.0.0.1:7001 add loss p=0.3 agents=1..4\n"
                      "  covey fault --control tcp://127.0.0.1:7001 add '{kind: partition, groups: "
                      "[[1, 2], [3]]}'\n"
                      "  covey fault --control tcp://127.0.0.1:7001 list\n"
                      "  covey fault --control tcp://127.0.0.1:7001 heal 0\n",
          .run = send_request};
}

} // namespace covey
