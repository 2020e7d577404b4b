#include "process/python_host.hpp"

#include <atomic>

#include <fmt/core.h>

#include "process/line_protocol.hpp"
#include "process/python_child.hpp"
#include "util/base64.hpp"
#include "util/errors.hpp"
#include "util/exact_json.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::shared_ptr<PythonHost> own_python;
std::atomic<std::chrono::milliseconds> function_timeout{std::chrono::seconds{10}};

/// A folder's name need not be UTF-8.
Json request_about(const char* verb, const ExecCommand& name) {
  return json_object(verb, std::array{to_base64(name.folder), name.source(), name.name()});
}

Json call_request(const char* verb, const ExecCommand& name, const Swarm& swarm) {
  Json request = request_about(verb, name);
  request["step"] = swarm.step;
  request["agents"] = json_list(swarm.agents, [](const AgentView& agent) {
    return Json::array({agent.id, std::array{agent.cell.x, agent.cell.y}, agent.up,
                        json_list(agent.state), json_from(agent.vars), or_null(agent.position),
                        or_null(agent.velocity)});
  });
  return request;
}

} // namespace

std::string PythonHost::ask(std::string_view line, const Patience& patience) {
  std::string reply = exchange(line, patience);
  if (reply.starts_with('!')) {
    fail(reply);
  }
  return reply;
}

void PythonHost::fail(std::string_view reply) {
  const Json error = Json::parse(reply.substr(1));
  throw ControllerError(error.at(0), error.at(1) ? FailureKind::hang : FailureKind::crash);
}

Json PythonHost::ask_json(const Json& request, const Patience& patience) {
  return Json::parse(ask(json_text(request, JsonStyle::with_points) + '\n', patience));
}

void PythonHost::load(const ExecCommand& name, std::string_view kind, const Patience& patience) {
  constexpr std::chrono::milliseconds for_imports = std::chrono::minutes{1};
  Json request = request_about("load", name);
  request["kind"] = kind;
  ask_json(request, {std::max(patience.timeout, for_imports), patience.on_wait});
}

std::unique_ptr<Controller> PythonHost::make(const ExecCommand& name, bool apart,
                                             Patience patience) {
  load(name, "class", patience);
  return std::make_unique<PythonController>(shared_from_this(), name, apart, std::move(patience));
}

std::optional<Complaint> PythonHost::check(const ExecCommand& invariant, const Swarm& swarm) {
  const Json reply = ask_json(call_request("check", invariant, swarm), {python_timeout()});
  return reply.is_null() ? std::nullopt : std::optional{Complaint{reply.at(0), reply.at(1)}};
}

double PythonHost::measure(const ExecCommand& metric, const Swarm& swarm) {
  const Json reply = ask_json(call_request("measure", metric, swarm), {python_timeout()});
  return reply.is_null() ? std::numeric_limits<double>::quiet_NaN() : reply.get<double>();
}

std::string PythonHost::changed_globals() {
  return is_alive() ? ask_json(json_object("changed", true), {python_timeout()}).get<std::string>()
                    : "";
}

PythonController::PythonController(std::shared_ptr<PythonHost> host, const ExecCommand& name,
                                   bool apart, Patience patience)
    : host_(std::move(host)), patience_(std::move(patience)) {
  Json request = request_about("make", name);
  request["apart"] = apart;
  handle_ = host_->ask_json(request, patience_);
}

PythonController::~PythonController() {
  try {
    if (host_->is_alive()) {
      host_->ask_json(json_object("drop", handle_), {patience_.timeout});
    }
  } catch (const std::exception&) { // The interpreter has died, and the next run starts another.
  }
}

void PythonController::start(const Start& start, Action& action) {
  features_ = start.state.size();
  write_request(start, request_);
  consult(action);
}

void PythonController::step(const Observation& observation, Action& action) {
  write_request(observation, request_);
  consult(action);
}

void PythonController::consult(Action& action) {
  read_reply(host_->ask(fmt::format("{} {}", handle_, request_), patience_), features_, action);
}

PythonHost& python_host() { return own_python ? *own_python : python_child(); }

void use_own_python(std::shared_ptr<PythonHost> host) { own_python = std::move(host); }

bool runs_in_python() { return own_python != nullptr; }

bool uses_python(const Scenario& scenario) {
  bool found = scenario.has_python_controllers();
  Scenario::each_python_function(scenario, [&](const auto&... /*function*/) { found = true; });
  return found;
}

void load_python(const Scenario& scenario, std::chrono::milliseconds timeout,
                 bool with_controllers) {
  function_timeout = timeout;
  const auto load = [&](const std::string& key, const ExecCommand& name, std::string_view kind) {
    try {
      python_host().load(name, kind, {timeout});
    } catch (const RunError& error) {
      throw InputError(
          fmt::format("{} names {}, but {}", key, excerpt(name.command.front()), error.what()));
    }
  };
  for (const Group& group : scenario.groups) {
    if (with_controllers && group.program && group.program->is_python) {
      load("agents.controller", *group.program, "class");
    }
  }
  Scenario::each_python_function(scenario, [&](const std::string& key, const ExecCommand& name) {
    load(key, name, "function");
  });
}

std::chrono::milliseconds python_timeout() { return function_timeout; }

std::string kept_state_text(const std::string& globals) {
  return fmt::format(
      "{}. Agents and runs share an interpreter's globals and class attributes, so keep state in "
      "`self`, set in start(), and draw from self.random",
      globals.empty() ? "the Python code may keep state in a global, or read a clock"
                      : "the Python code keeps state in " + globals);
}

} // namespace covey
